import { describe, expect, test } from "bun:test";
import { cpSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { CliError, parseAsString } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { execa } from "execa";
import { app } from "../../support/commands.ts";
import { compile, packedFolder } from "../../support/packed.ts";
import { BUN, must, ROOT, run } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";
import { steady } from "../../support/scripts.ts";

const HINT = "  set DEBUG=curtaincall to see the stack\n";

test("an unexpected error shows its kind, the author's line and the way to the stack", async () => {
  const argv = await command('run() {\n JSON.parse("{}").a.b; }');
  expect(steady((await run(argv)).stderr)).toMatch(
    new RegExp(`^error: undefined is not .*\n  TypeError at app.ts:4\n${HINT}$`),
  );
});

test("the line is the author's, even when the kit or a library threw", async () => {
  for (const code of ["defer(1);", 'const v = require("valibot"); v.parse(v.string(), 1);']) {
    const { stderr } = await run(await command(`run({ defer }) {\n ${code} }`));
    expect(steady(stderr)).toContain(" at app.ts:4\n");
  }
});

test("a lazy command's syntax error shows its place", async () => {
  const cwd = await packedFolder({
    "app.ts":
      'import { runMain } from "curtaincall"; await runMain({ meta: { name: "a" }, commands: { x: () => import("./x.ts") } });',
    "x.ts": "\nlet = = 1;",
  });
  expect((await run([BUN, "app.ts", "x"], { cwd })).stderr).toContain("/x.ts:2:");
});

test("DEBUG adds the error's own fields", async () => {
  const error = Object.assign(new Error("x"), { requestId: "r-17" });
  const { stderr } = await invoke(app({ run: () => Promise.reject(error) }), [], {
    env: { DEBUG: "curtaincall" },
  });
  expect(stderr).toContain('requestId: "r-17"');
  expect(stderr).not.toContain(HINT);
});

const FAILS = ["sh", "-c", "echo the rea''son >&2; exit 1"];
const { execFile, execFileSync } = require("node:child_process");
test.each([
  ["Bun.$", () => Bun.$`${FAILS}`.text()],
  ["execFileSync", () => execFileSync(FAILS[0], FAILS.slice(1), { stdio: "pipe" })],
  ["execFile", () => require("node:util").promisify(execFile)(FAILS[0], FAILS.slice(1))],
  ["execa", () => execa(FAILS[0], FAILS.slice(1))],
])("an error from %s shows the command's stderr, once", async (_name, run) => {
  const { stderr } = await invoke(app({ run }));
  expect(stderr.match(/.*the reason.*/g)).toEqual(["  | the reason"]);
});

const SECRET = ' Zq9x/S3+cret K7é!"\n';
const base64 = (text) => Buffer.from(text).toString("base64");
test.each([
  ["trimmed", SECRET.trim()],
  ["in a query", `${new URLSearchParams({ a: SECRET })}`],
  ["in a path", encodeURIComponent(SECRET.trim())],
  ["in a whole URL", encodeURI(SECRET)],
  ["as JSON", JSON.stringify(SECRET)],
  ["in base64", base64(SECRET)],
  ["in base64url", Buffer.from(SECRET.trim()).toString("base64url")],
  ...["u:", "us:", "use:"].map((user) => [
    `in Basic credentials after '${user}'`,
    base64(user + SECRET.trim()),
  ]),
])("a secret is masked %s, in messages, causes, hints, stderr and stacks", async (_name, form) => {
  const cause = Object.assign(new Error(form), { stderr: form });
  const args = { token: parseAsString.secret().withEnv("TOKEN") };
  for (const error of [cause, new CliError(form, { hint: form, cause })]) {
    const env = { TOKEN: SECRET, DEBUG: "curtaincall", FORCE_COLOR: "1" };
    const { stderr } = await invoke(app({ args, run: () => Promise.reject(error) }), [], { env });
    expect(stderr).toContain("***");
    expect(stderr).not.toContain(form.trim().slice(8, 16));
  }
});

test.each([Error, CliError])(
  "text in a %p forges no line, and leaves no style on",
  async (Kind) => {
    const error = new Kind("a\x1b[8m\x1b[31m\nerror: fake\n  caused by: fake\n    at /fake.ts:1:1");
    const { stderr } = await invoke(app({ run: () => Promise.reject(error) }), [], {
      env: { FORCE_COLOR: "1" },
    });
    const [first, ...rest] = Bun.stripANSI(stderr)
      .split("\n")
      .filter((line) => !line.startsWith("       "));
    expect([first, rest.filter((line) => line.includes("fake"))]).toEqual(["error: a", []]);
    expect(stderr).not.toContain("\x1b[8m");
    expect(stderr).toContain("/fake.ts:1:1\x1b[0m");
  },
);

const RELEASE = "ab4a109";
const hasHistory = Bun.spawnSync(["git", "cat-file", "-e", RELEASE], { cwd: ROOT }).success;

describe.if(hasHistory).each([
  ["this", "released"],
  ["this", "copy"],
])("a program on the %s package, with a plugin on the %s one", (host, plugin) => {
  async function project() {
    const from = (name) => (name === "this" ? "curtaincall" : `./${name}/src/index.ts`);
    const cwd = await packedFolder({
      "plugin.ts": `import * as kit from "${from(plugin)}";
        export default kit.defineCommand({ meta: { name: "plugin" }, args: { kind: kit.parseAsString.positional() },
          run({ args }) { throw new kit[args.kind]("it failed", { hint: "a hint", ...(args.kind === "CliError" && { exitCode: 7 }) }); } });`,
      "app.ts": `import * as kit from "${from(host)}"; class Mine extends kit.CliError {}
        await kit.runMain({ meta: { name: "app" }, commands: { plugin: () => import("./plugin.ts") },
          cleanup: ({ outcome: { error, signal } }) => console.log(signal ?? [kit.CliError, kit.UsageError, kit.RuleError, Mine].map((kind) => error instanceof kind).join()) });`,
    });
    mkdirSync(join(cwd, "released"));
    await must(["sh", "-c", `git archive ${RELEASE} src | tar -x -C "$0"`, join(cwd, "released")]);
    cpSync(join(ROOT, "src"), join(cwd, "copy/src"), { recursive: true });
    return cwd;
  }

  test.each(["from source", "compiled"])("keeps their status, hint and class, %s", async (form) => {
    const file = join(await project(), "app.ts");
    const argv = form === "compiled" ? [await compile(file, "app", "--minify")] : [BUN, file];
    const call = (kind) => run([...argv, "plugin", kind]);
    expect(await call("CliError")).toEqual({
      status: 7,
      stdout: "true,false,false,false\n",
      stderr: "error: it failed\n  a hint\n",
    });
    expect(await call("UsageError")).toMatchObject({
      status: 2,
      stdout: "true,true,false,false\n",
      stderr: expect.stringContaining("usage: app plugin"),
    });
    expect(await call("CancelledError")).toEqual({ status: 130, stdout: "SIGINT\n", stderr: "" });
  });
});

test("a secret is masked although a colour starts inside it", async () => {
  const run = () => Promise.reject(new CliError("Zq9x\x1b[1mS3cret"));
  const args = { token: parseAsString.secret() };
  const { stderr } = await invoke(app({ args, run }), ["--token=Zq9xS3cret"], {
    env: { FORCE_COLOR: "1" },
  });
  expect(Bun.stripANSI(stderr)).toBe("error: ***\n");
});

test("Bun shows the author's source for a mistake in a definition, and not the kit's", async () => {
  const { stderr } = await run(await command("args: { p: parseAsPath }"));
  expect(stderr).toContain("args: { p: parseAsPath }");
  expect(stderr).not.toContain("index.cjs");
});
