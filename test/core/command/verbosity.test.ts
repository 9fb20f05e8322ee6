import { expect, test } from "bun:test";
import { parseAsString } from "curtaincall";
import * as p from "curtaincall/prompts";
import { $, parallel, step } from "curtaincall/script";
import { invoke } from "curtaincall/testing";
import { emulate, app as program } from "../../runtime/terminal/emulator.ts";
import { app, words } from "../../support/commands.ts";

const builtins = { quiet: ["-q", "--quiet"], verbose: ["-v", "--verbose"] };
const meta = { name: "app", version: "1.0.0" };
const printsVerbosity = ({ verbosity }) => console.log(verbosity);
const running = (run, line, options) => invoke(app({ meta, builtins, run }), words(line), options);

test.each([
  ["sub", "normal"],
  ["sub -q", "quiet"],
  ["-v sub", "verbose"],
  ["-v sub --quiet", "quiet"],
  ["sub -qv", "verbose"],
  ["--version", "1.0.0"],
])("'%s' gives %s", async (line, printed) => {
  const root = app({ meta, builtins, commands: { sub: app({ run: printsVerbosity }) } });
  expect((await invoke(root, words(line))).stdout).toBe(`${printed}\n`);
});

test("both flags are off until a program lists them", async () => {
  const plain = app({ meta, run: printsVerbosity });
  const results = await Promise.all(["-q", "--verbose", "-v"].map((flag) => invoke(plain, [flag])));
  expect(results.map(({ exitCode, stdout }) => [exitCode, stdout])).toEqual([
    [2, ""],
    [2, ""],
    [0, "1.0.0\n"],
  ]);
});

async function everything() {
  p.intro("intro");
  p.note("note");
  p.box("box");
  for (const kind of ["debug", "message", "info", "success", "step"]) p.log[kind](kind);
  await p.stream.info(
    (function* () {
      console.log("read");
      yield "stream";
    })(),
  );
  for (const display of [p.spinner(), p.progress()]) {
    display.start("start");
    display.message("later");
    display.stop("stop");
  }
  await p.tasks([{ title: "task", task: () => "done" }]);
  const kept = p.taskLog({ title: "log" });
  kept.message("line");
  kept.success("fine");
  await step("retried", ({ attempt }) => $`test ${attempt} = 2`, { retry: 1 });
  await parallel({ one: () => $`true` });
  p.outro("outro");
}

test.each([{}, { GITHUB_ACTIONS: "true" }])(
  "--quiet silences every display, with %j",
  async (env) => {
    expect(await running(everything, "-q", { env })).toMatchObject({
      exitCode: 0,
      stdout: "read\n",
      stderr: "",
    });
  },
);

test("--quiet keeps warnings, errors, and the log that led to a failure", async () => {
  const { stderr } = await running(async () => {
    p.log.warn("careful");
    const working = p.spinner();
    working.start("working");
    working.error("broken");
    const kept = p.taskLog({ title: "title" });
    kept.message("a clue");
    kept.error("failed");
    await step("Test", () => $`false`);
  }, "-q");
  expect(stderr).toMatch(
    /careful\nbroken\n.*failed\n.*a clue\nerror: 'false'.*in the step 'Test'/s,
  );
  expect(stderr).not.toMatch(/working|title|▶|✗/);
});

test("--quiet still asks at a terminal, and draws nothing else", async () => {
  const body = `p.intro("Title"); const s = p.spinner(); s.start("Working");
    console.log(await p.text({ message: "Name?" })); s.stop("Done"); p.outro("Bye");`;
  const argv = await program(body, `builtins: ${JSON.stringify(builtins)}`);
  await using terminal = emulate([...argv, "-q"]);
  await terminal.sees("Name?");
  terminal.type("x\r");
  await terminal.exit();
  expect(terminal.lines()).toEqual(["│", "◇  Name?", "│  x", "x"]);
});

test.each([
  ["-q", ""],
  ["-v", expect.stringContaining("app --name=x --verbose\n")],
])("the repeat command follows %s", async (flag, stderr) => {
  const command = app({ builtins, args: { name: parseAsString.withPrompt("Name?") } });
  expect((await invoke(command, [flag], { answers: ["x"] })).stderr).toEqual(stderr);
});

test("--verbose shows log.debug, each command that does not refuse it, and the stack", async () => {
  const run = async () => {
    p.log.debug("a detail");
    await $`true shown`;
    await $`true hidden`.verbose(false);
    throw new Error("a bug");
  };
  expect((await running(run, "-v")).stderr).toMatch(
    /^│ {2}a detail\n\$ true shown\nerror: a bug.*Error: a bug\n +at /s,
  );
  expect((await running(run, "")).stderr).toMatch(
    /^error: a bug\n.*\n {2}add --verbose to see the stack\n$/,
  );
});
