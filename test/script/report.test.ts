import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "curtaincall";
import { $, addMask, parallel, step, waitFor } from "curtaincall/script";
import { emulate } from "../runtime/terminal/emulator.ts";
import { readOr, run, scratch } from "../support/processes.ts";
import { bare, inRun, sh, steady } from "../support/scripts.ts";
import { expireWhen } from "../support/timeouts.ts";

/** What a script reports after its steps' lines. */
async function reportIn(cwd, work) {
  const { stderr } = await inRun(work, { cwd });
  return stderr.slice(stderr.indexOf("error:")).trimEnd().split("\n");
}

const reportOf = (work, files) => reportIn(scratch(files), work);

const TOOLS = {
  tsc: "#!/bin/sh\necho 'a.ts(1,7): error TS2322'; exit 2",
  both: "#!/bin/sh\nseq 30; echo failed >&2; exit 1",
  server: "#!/bin/sh\necho cannot reach db >&2; touch up; exec sleep 600",
};

test("a report shows hidden stdout, and names the steps around the failure", async () => {
  const work = () => step("Checks", () => parallel({ types: () => $`./tsc`.quiet() }));
  expect(await reportOf(work, TOOLS)).toEqual([
    "error: './tsc' exited with status 2",
    "  | a.ts(1,7): error TS2322",
    "  in the step 'Checks › types'",
  ]);
});

test("a long stdout does not push stderr out of the report", async () => {
  const last = Array.from({ length: 20 }, (_, at) => `  | ${at + 11}`);
  expect(await reportOf(() => $`./both`.text(), TOOLS)).toEqual([
    "error: './both' exited with status 1",
    "  stdout:",
    ...last,
    "  stderr:",
    "  | failed",
  ]);
});

test.each([
  ["was shown", () => $`./tsc`, []],
  ["is binary", () => $`sh -c ${"printf 'a\\0b'; exit 1"}`.quiet(), []],
  [
    "holds a secret",
    () => {
      addMask("TS2322");
      return $`./tsc`.quiet();
    },
    ["  | a.ts(1,7): error ***"],
  ],
])("stdout that %s is not printed as it is", async (_how, work, lines) => {
  expect((await reportOf(work, TOOLS)).slice(1)).toEqual(lines);
});

test("the step is named for the script's own errors too", async () => {
  const work = () => step("Tag", () => Promise.reject(new CliError("no version")));
  expect(await reportOf(work)).toEqual(["error: no version", "  in the step 'Tag'"]);
  const { stderr } = await run(await bare('await step("Parse", () => JSON.parse("{"));'));
  expect(stderr).toMatch(/SyntaxError.*\n {2}in the step 'Parse'\n$/s);
});

test("a step's timeout names what was running, with its last output", async () => {
  let isWaiting = false;
  using _ = expireWhen(7000, () => isWaiting);
  const work = async () => {
    await $`./server`.start().waitFor({ output: "db" });
    await step("inner", () => {
      isWaiting = true;
      return Promise.all([$`sleep 600`, waitFor({ file: "never" })]);
    });
  };
  const report = await reportOf(() => step("e2e", work, { timeout: 7000 }), TOOLS);
  expect(report).toEqual([
    "error: the step 'e2e' timed out after 7s",
    "  still waiting for 'never'",
    "  still running: sleep 600",
    "  still running: ./server",
    "  | cannot reach db",
    "  in the step 'e2e'",
  ]);
});

test("the timeout of a job's waitFor names the job, with its last output", async () => {
  const work = async () => {
    const job = $`./server`.quiet().start();
    await job.waitFor({ output: "db" });
    await job.waitFor({ file: "never" }, { timeout: 10 });
  };
  expect(await reportOf(work, TOOLS)).toEqual([
    "error: 'never' was not ready after 10ms",
    "  still running: ./server",
    "  | cannot reach db",
  ]);
});

test("a command's timeout repeats its last output", async () => {
  const cwd = scratch(TOOLS);
  using _ = expireWhen(7000, () => existsSync(join(cwd, "up")));
  expect(await reportIn(cwd, () => $`./server`.timeout(7000))).toEqual([
    "error: './server' timed out after 7s",
    "  | cannot reach db",
  ]);
});

test("the command in a report can be typed, and shows a newline in a value", async () => {
  const [message] = await reportOf(() => $`/bin/false ${"it's"} ${"v1.0.1\n"}`);
  const [, command] = /^error: (.*) exited with status 1$/.exec(message);
  expect(command).toContain("v1.0.1\\n");
  const typed = await run(["bash", "-c", `printf '[%s]' ${command}`]);
  expect(typed.stdout).toBe("[/bin/false][it's][v1.0.1\n]");
});

const screenOf = (name) => readOr(join(import.meta.dir, "screens", `${name}.txt`)).trimEnd();
const until = (name) => `until test -e ${name}; do sleep 0.01; done`;

test.each([
  [
    "output",
    `await step("Install", () => $\`echo resolving\`);
    await step("Silent", () => Bun.sleep(200));
    await step("Log", () => console.log("logged"));
    await step("Half a line", () => void process.stdout.write("no newline"));
    await step("Child", ({ spawn }) => spawn(["echo", "inherited"]).exited);
    await step("Retry", ({ attempt }) => $\`test \${attempt} = 2\`, { retry: 1 });`,
  ],
  [
    "nested",
    `await step("Release", async () => {
      await step("Build", () => step("Bundle", () => $\`echo bundled\`));
      await step("Checks", () => parallel({
        lint: () => $\`true\`,
        tests: () => ${sh("echo FAIL a >&2; exit 1")},
      }, { limit: 1 }));
    });`,
  ],
])("the screen of steps with %s", async (name, source) => {
  await using terminal = emulate(await bare(source), { rows: 40 });
  await terminal.exit();
  const text = terminal.text().replace(/^( +at ).*/ms, "$1app.ts");
  expect(steady(text)).toBe(screenOf(name));
});

test("the screen of inner steps while they run", async () => {
  await using terminal = emulate(
    await bare(`await step("Checks", () => parallel({
      lint: () => ${sh(`echo checking; ${until("go")}`)}, tests: () => ${sh(until("go"))} }));`),
  );
  await terminal.sees(/checking\n.*\n.*\n.*tests$/);
  expect(terminal.text().replace(/[◒◐◓◑]/g, "◒")).toBe(screenOf("running"));
  await terminal.open("go");
  expect(await terminal.exit()).toBe(0);
});

test("the timeout of a loop that polls shows its last command, and gives no advice on cleanup", async () => {
  let hasPolled = false;
  using _ = expireWhen(7000, () => hasPolled);
  const poll = async ({ signal }) => {
    for (;;) {
      await $`./both`.quiet().nothrow();
      hasPolled = true;
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    }
  };
  const { stderr } = await inRun(() => step("db", poll, { timeout: 7000 }), {
    cwd: scratch(TOOLS),
  });
  expect(stderr).toMatch(/the last command was: .\/both\n.* {2}\| failed\n/s);
  expect(stderr).not.toContain("warning");
});

test("output that is not JSON is reported with its command, its text and its line", async () => {
  const work = () => $`echo not json`.json();
  const { error, stderr } = await inRun(work);
  expect(error).toBeInstanceOf(SyntaxError);
  expect(stderr).toMatch(/the output of 'echo not json' is not JSON: .*\n {2}\| not json\n/);
  expect(error.stack.split("\n")[1]).toContain("report.test.ts");
});

test("a step that exits with a failure has failed, and the step beside it is cancelled", async () => {
  const steps = { own: () => process.exit(3), other: () => $`sleep 600` };
  const { stderr } = await inRun(() =>
    step("All", () => parallel({ other: steps.other, own: steps.own })),
  );
  expect(stderr.match(/^[✗■] \w+/gm).sort()).toEqual(["■ other", "✗ All", "✗ own"]);
});
