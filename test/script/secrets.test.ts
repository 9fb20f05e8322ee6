import { describe, expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { $, addMask, parallel, step } from "curtaincall/script";
import { BUN, run, scratch } from "../support/processes.ts";
import { bare, inRun, sh, steady, wrapped } from "../support/scripts.ts";

const SECRET = "made-up-value";
const PATH = process.env.PATH;

test.each([
  ["a variable of the process", () => $`false ${SECRET}`, { DEPLOY_TOKEN: SECRET }],
  ["a variable of the command", () => $`false ${SECRET}`.env({ PGPASSWORD: SECRET })],
  [
    "a variable of the step",
    () => step("s", () => $`false ${SECRET}`, { env: { API_KEY: SECRET } }),
  ],
  ["an assignment", () => $`NPM_TOKEN=${SECRET} false`],
  ["a URL's password", () => $`false postgres://app:${SECRET}@db/main`],
  ["a URL's token", () => $`false https://${SECRET}@example.com/repo.git`],
  ["a step's name", () => step(SECRET, () => $`false`, { retry: 1 }), { MY_SECRET: SECRET }],
  ["hidden stderr", () => $`sh -c 'echo $GH_PAT >&2; false'`.quiet(), { GH_PAT: SECRET }],
  ["a thrown error", () => Promise.reject(new Error(`bad ${SECRET}`)), { TOKEN: SECRET }],
  ["a value of addMask", () => addMask(SECRET) ?? $`false ${SECRET}`],
])("a secret in %s is not in the log", async (_where, script, env = {}) => {
  const { exitCode, stderr } = await inRun(script, { env: { PATH, ...env } });
  expect([exitCode, stderr.includes("***"), stderr.includes(SECRET)]).toEqual([1, true, false]);
});

test("what only looks like a secret stays readable", async () => {
  const env = { PATH, TOKEN_FILE: "/run/token", USE_AUTH: "true", KEYBOARD: "qwertz" };
  const words = "/run/token true qwertz ssh://git@example.com/a me@example.com";
  const { stderr } = await inRun(() => $`false ${{ raw: words }}`, { env });
  expect(stderr).toBe(`error: 'false ${words}' exited with status 1\n`);
});

describe("on GitHub Actions", () => {
  const env = { GITHUB_ACTIONS: "true", TOKEN: SECRET };

  /** Runs a line of shell under a stand-in for the runner, which reads each stream from a real pipe. */
  function underRunner(line, argv) {
    const cwd = scratch();
    const worker = join(cwd, "Runner.Worker");
    symlinkSync(Bun.which("bash"), worker);
    const script = `exec 3> >(exec cat) 4> >(exec cat >&2); sh -c "$0" sh "$@" >&3 2>&4; true`;
    return run([worker, "-c", script, line, ...argv], { cwd, env });
  }

  const withSecret = () =>
    wrapped(
      "await $`echo deploying`;",
      `args: { token: parseAsString.secret().withEnv("TOKEN") },`,
    );

  test("a secret argument is registered when the runner reads stderr", async () => {
    const { stdout, stderr } = await underRunner('"$@"', await withSecret());
    expect((stdout + stderr).split("\n")).toContain(`::add-mask::${SECRET}`);
  });

  test.each(['"$@" > log 2>&1; cat log', '"$@" 2>&1 | tee log', '"$@" 2>&1 | sed "s/^/app: /"'])(
    "it is not under %s, which would publish it",
    async (line) => {
      const { stdout, stderr } = await underRunner(line, await withSecret());
      expect(stdout + stderr).toMatch(/^(app: )?deploying\n$/);
    },
  );

  test("addMask always asks, also from inside parallel", async () => {
    const argv = await bare(`await parallel({ a: () => addMask("${SECRET}") });`);
    expect((await run(argv, { env })).stderr.split("\n")).toContain(`::add-mask::${SECRET}`);
  });

  test("markers start a line, and are on one stream with the output, in order", async () => {
    const argv = await bare(`await step("One", () => $\`printf out\`);
      await step("Two", () => ${sh("printf err >&2")});
      await step("Three", () => process.stdout.write("own"));`);
    const { stdout, stderr } = await underRunner('"$@"', argv);
    const group = (name, text) => `::group::${name}\n${text}\n::endgroup::\n✓ ${name} (TIME)\n`;
    expect([steady(stdout), stderr]).toEqual([
      group("One", "out") + group("Two", "err") + group("Three", "own"),
      "",
    ]);
  });

  test.each([
    `await ${sh(`false ${SECRET}`)};`,
    "await $`true`; throw new Error(process.env.TOKEN);",
    `await step("s", () => ${sh(`false ${SECRET}`)});`,
  ])("with no runMain, %s gets one annotation, which has no secret", async (source) => {
    const argv = await bare(source);
    const { stderr } = await run(argv, { env: { ...env, GITHUB_WORKSPACE: join(argv[1], "..") } });
    expect(stderr.match(/^::error.*/gm)).toEqual([
      expect.stringMatching(/^::error file=app\.ts,line=3,.*\*\*\*/),
    ]);
  });

  test("output that a script captures gets no markers", async () => {
    const argv = await bare('await step("One", () => $`echo value`);');
    expect((await underRunner('echo "[$("$@")]"', argv)).stdout).toBe("[value]\n");
  });

  test("neither a name nor prefixed output forges the older form of a command", async () => {
    const forged = "##[error]forged";
    const { stdout, stderr } = await inRun(
      async () => {
        await parallel({ a: () => $`${BUN} -p ${`"x ${forged}"`}` });
        await step(forged, () => Promise.reject(new Error(forged)));
      },
      { env: { PATH, GITHUB_ACTIONS: "true" } },
    );
    expect(stdout).toContain("forged");
    expect(stdout + stderr).not.toContain("##[");
  });
});
