import { expect, test } from "bun:test";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { COMPILER_OPTIONS } from "../../src/cli/starter.ts";
import { homeFiles, openShell, SHELLS, userEnv } from "../completion/shells.ts";
import { packedFolder, packedProject, tarball } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run, scratch } from "../support/processes.ts";

const curtaincall = join(await packedProject(), "node_modules/.bin/curtaincall");

test("a starter made from the tarball passes its tests and checks, and builds a program that ignores its folder", async () => {
  const cwd = join(scratch(), "My Tool");
  await must([curtaincall, "init", cwd, "--from", await tarball()]);
  await must([BUN, "install"], { cwd });
  expect((await run([BUN, "run", "test"], { cwd })).stderr).toContain(" 4 pass\n 0 fail");
  expect(await must([BUN, "run", "check"], { cwd })).toBe("No problems found.\n");
  const manifest = await Bun.file(join(cwd, "package.json")).json();
  expect(manifest.dependencies).toBeUndefined();
  await Bun.write(join(cwd, "package.json"), JSON.stringify({ ...manifest, version: "0.2.0" }));
  await must([BUN, "run", "build"], { cwd });

  const elsewhere = scratch({
    ".env": "FORCE_COLOR=1",
    "bunfig.toml": 'preload = ["./x.ts"]',
    "x.ts": "console.log('preloaded')",
  });
  const built = join(cwd, "dist/bundle/cli.js");
  expect(await must([built, "hello", "world", "--loud"], { cwd: elsewhere })).toBe(
    "HELLO WORLD!\n",
  );
  expect(await must([built, "--help"], { cwd: elsewhere })).toStartWith("my-tool 0.2.0\n");

  // The first release's starter had this script.
  const compile =
    "bun build src/cli.ts --compile --splitting --conditions=module --bytecode --format=esm " +
    "--no-compile-autoload-dotenv --no-compile-autoload-bunfig --outfile dist/my-tool";
  await must(compile.split(" "), { cwd });
  await must([BUN, "run", "build"], { cwd });
  expect(await must([join(cwd, "dist/my-tool"), "hello", "you"], { cwd: elsewhere })).toBe(
    "Hello you!\n",
  );
});

test("the starter's script obeys neither the bunfig.toml nor the .env of its caller's folder, even at a Tab", async () => {
  const project = await packedFolder();
  await must([curtaincall, "init", project, "--name", "my-tool"]);
  const script = join(project, "src/cli.ts");
  const bin = scratch();
  symlinkSync(script, join(bin, "my-tool"));
  const cwd = scratch({
    ...homeFiles("bash", 'eval "$(my-tool completion bash)"'),
    ".env": "FORCE_COLOR=1",
    "bunfig.toml": 'preload = ["./x.ts"]',
    "x.ts": 'await Bun.write("preloaded", "")',
  });
  const env = userEnv(cwd, bin);

  await using shell = await openShell(SHELLS.bash.argv, { cwd, env });
  shell.terminal.type("my-tool hel\tworld --lo\t\r");
  await shell.terminal.waitFor("HELLO WORLD!");
  expect(await must([script, "--help"], { cwd })).not.toContain("\x1b[");
  expect(existsSync(join(cwd, "preloaded"))).toBe(false);

  // Without its first line, it obeys both.
  expect(await must([BUN, script, "--help"], { cwd })).toContain("\x1b[");
  expect(existsSync(join(cwd, "preloaded"))).toBe(true);
  expect(readOr(join(ROOT, "docs/shipping.md"))).toContain(readOr(script).split("\n")[0]);
});

const [, manualTsconfig] = /```json\n([^`]*)```/.exec(readOr(join(ROOT, "docs/guide-tool.md")));

test("the manual's tsconfig.json is the starter's", () => {
  expect(JSON.parse(manualTsconfig)).toEqual({ compilerOptions: COMPILER_OPTIONS });
});

test.each(["typescript", "typescript-5"])(
  "with it, %s reads a child's output as text",
  async (compiler) => {
    const cwd = await packedFolder({
      "tsconfig.json": manualTsconfig,
      "app.ts": `import { defineCommand } from "curtaincall";
      defineCommand({
        meta: { name: "app" },
        run: ({ spawn }) => spawn(["echo"], { stdout: "pipe" }).stdout.text() satisfies Promise<string>,
      });`,
    });
    const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
    expect(await run([BUN, tsc], { cwd })).toEqual({ status: 0, stdout: "", stderr: "" });
  },
);

test("init asks for a missing folder, and by default installs from where the running copy came", async () => {
  const cwd = scratch();
  await using terminal = spawnTerminal([curtaincall, "init"], { cwd });
  await terminal.waitFor("Where should the program go?");
  terminal.type("asked\r");
  expect(await terminal.exited).toBe(0);
  expect(readOr(join(cwd, "asked/package.json"))).toContain(`file:${await tarball()}`);
  await must([BUN, "install"], { cwd: join(cwd, "asked") });
  expect(await must([BUN, "run", "start", "hello", "you"], { cwd: join(cwd, "asked") })).toBe(
    "Hello you!\n",
  );
});

test("init overwrites nothing, and then writes nothing", async () => {
  const cwd = scratch({ "README.md": "mine" });
  expect(await run([curtaincall, "init", "."], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("already has README.md"),
  });
  expect([readdirSync(cwd), readOr(join(cwd, "README.md"))]).toEqual([["README.md"], "mine"]);
});

test("docs and check read an export, or a call of runMain without running it", async () => {
  const head = 'import { defineCommand, parseAsString, runMain } from "curtaincall";';
  const definition =
    'defineCommand({ meta: { name: "app" }, args: { a: parseAsString }, help: { examples: ["app --b"] }, run: () => console.log("RAN") })';
  const cwd = await packedFolder({
    "exported.ts": `${head} export default ${definition};`,
    "main.ts": `${head} await runMain(${definition}, { envPrefix: "APP" });`,
    "none.ts": "",
  });
  const call = (...words) => run([curtaincall, ...words], { cwd });
  expect((await call("docs", "exported.ts")).stdout).toStartWith("# app\n");
  expect((await call("docs", "exported.ts", "-f", "man")).stdout).toStartWith('.TH "APP" 1');
  expect(JSON.parse((await call("docs", "main.ts", "-f", "json")).stdout).options[0].env).toEqual([
    "APP_A",
  ]);
  expect(await call("check", "main.ts")).toEqual({
    status: 1,
    stdout: "",
    stderr: "error: 1 problem in 'main.ts'\n  app: example 'app --b': unknown option '--b'\n",
  });
  expect((await call("check", "none.ts")).stderr).toContain("has no command");
});

test("init keeps its question open for a folder that is taken", async () => {
  const cwd = scratch({ "taken/package.json": "{}" });
  await using terminal = spawnTerminal([BUN, curtaincall, "init"], { cwd });
  await terminal.waitFor("Where should the program go?");
  terminal.type("taken\r");
  await terminal.waitFor("'taken' already has package.json");
  terminal.type("2\r");
  await terminal.waitFor("Made taken2.");
  expect(await terminal.exited).toBe(0);
});
