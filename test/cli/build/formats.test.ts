import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { spawnTerminal } from "curtaincall/testing";
import { build, nodes, project, TARGET } from "../../support/built.ts";
import { CACHE } from "../../support/cache.ts";
import { BUN, cleanEnv, must, ROOT, readOr, run, scratch } from "../../support/processes.ts";
import { shippedPackages, shippedProject, TRAPS } from "./shipped.ts";

const source = await shippedProject();
const bundle = await build(source, "shipped.ts");
const archives = await build(source, "shipped.ts", "--format", "binary");
const unpacked = scratch();
await must(["tar", "xzf", join(archives, `app-1.2.3-${TARGET}.tar.gz`)], { cwd: unpacked });
const { launcher } = await shippedPackages();

const FORMATS = [
  ["a bundle", [join(bundle, "bundle/shipped.js")], bundle],
  ["a binary", [join(unpacked, "app")], unpacked],
  ["npm packages", [(await nodes()).old, launcher], join(launcher, "..")],
];

function lineOf(comment) {
  const lines = readOr(join(source, "shipped.ts")).split("\n");
  return lines.findIndex((line) => line.endsWith(`// The line of the ${comment}.`)) + 1;
}

describe.each(FORMATS)("built as %s", (_name, app, folder) => {
  const cwd = scratch(TRAPS);

  test("lazy commands, $ and completion work", async () => {
    expect(await must([...app, "lazy"], { cwd })).toBe("lazy ran\n");
    expect(await must([...app, "script"], { cwd })).toBe("b\n");
    expect(await must([...app, "shell", "bash", "--", "app la", "la"], { cwd })).toContain("lazy");
  });

  test("it asks at a terminal, and answers in colour", async () => {
    await using terminal = spawnTerminal([...app, "ask"], { cwd, env: cleanEnv() });
    await terminal.waitFor("Name?");
    terminal.type("you\r");
    expect(await terminal.exited).toBe(0);
    expect(terminal.output).toContain("\x1b[32mHi you");
  });

  test("it serves its commands over MCP", async () => {
    const client = new Client({ name: "test", version: "1" });
    const [command, ...args] = [...app, "mcp"];
    await client.connect(new StdioClientTransport({ command, args, cwd, env: cleanEnv() }));
    const { structuredContent } = await client.callTool({ name: "add", arguments: {} });
    await client.close();
    expect(structuredContent).toEqual({ sum: 3 });
  });

  test("it ignores the files of its folder, and reads variables and assets when it runs", async () => {
    const facts = JSON.parse(await must([...app, "facts"], { cwd, env: { NODE_ENV: "staging" } }));
    expect(facts).toMatchObject({ NODE_ENV: "staging", note: "a note\n", name: "OwnError" });
    expect(facts).not.toHaveProperty("FROM_FILE");
    expect(facts.manifest.dependencies.curtaincall).toBe("*");
    expect(facts.folder).toMatch(/\/bundle$|bunfs/);
  });

  test.each([
    ["throw", "throw"],
    ["library", "call"],
    ["fail", "command"],
  ])("the error of '%s' names the author's file and line", async (command, comment) => {
    const { status, stderr } = await run([...app, command], { cwd });
    expect(status).toBe(1);
    expect(stderr).toMatch(new RegExp(`at (${folder}/)?shipped\\.ts:${lineOf(comment)}:`));
  });

  test("no file names a path of the author's", () => {
    const files = [...new Bun.Glob("**").scanSync({ cwd: folder, absolute: true, dot: true })];
    const paths = [process.env.TEST_SCRATCH.slice(1), CACHE.slice(1), `${ROOT}/src`];
    expect(files.length).toBeGreaterThan(3);
    const leaks = (bytes) => paths.some((path) => bytes.includes(path));
    expect(files.filter((file) => leaks(readFileSync(file)))).toEqual([]);
  });
});

test.each(["bundle", "npm"])(
  "banners, config and the REPL work in the %s format",
  async (format) => {
    const out = await build(source, "everything.ts", "--format", format);
    const app = join(out, format === "npm" ? `npm/app-${TARGET}/bin/app` : "bundle/everything.js");
    const cwd = scratch({ ".git": "", "all.config.yaml": "wait: 1s" });
    const report = JSON.parse(await must([app], { cwd }));
    expect(report).toMatchObject({ wait: "1000", banner: true, font: true, invoked: "lazy ran\n" });
    expect(await must([app, "repl"], { cwd, stdin: Buffer.from("lazy") })).toBe("lazy ran\n");
  },
);

test("a bundle is a public package with no dependencies, and holds its libraries' licences", async () => {
  expect(await Bun.file(join(bundle, "package.json")).json()).toEqual({
    name: "app",
    version: "1.2.3",
    license: "MIT",
    type: "module",
    bin: { app: "bundle/shipped.js" },
    files: ["bundle", "THIRD-PARTY-LICENSES.txt", "README.md"],
    engines: { bun: ">=1.4.5" },
  });
  expect(readOr(join(bundle, "THIRD-PARTY-LICENSES.txt"))).toMatch(
    /^zod \S+ \(MIT\)\n\nMIT License/m,
  );
});

test("a bundle starts from the kit's bytecode", async () => {
  const env = { BUN_JSC_verboseDiskCache: "1" };
  expect((await run([join(bundle, "bundle/shipped.js"), "lazy"], { env })).stderr).toContain(
    "Cache hit",
  );
});

test("a bundle is made from the kit's source too, as in a git install", async () => {
  const cwd = scratch({
    "package.json": '{ "name": "app", "version": "1.0.0" }',
    "src/app.ts": `#!/usr/bin/env bun
      import { defineCommand, runMain } from "${ROOT}/src/index.ts";
      await runMain(defineCommand({ meta: { name: "app" }, run() { throw new Error("no"); } }));`,
  });
  await must([BUN, join(ROOT, "src/cli/main.ts"), "build", "src/app.ts"], { cwd });
  const { stderr } = await run([join(cwd, "dist/bundle/app.js")], { cwd: scratch(TRAPS) });
  expect(stderr).toContain(`at ${cwd}/dist/src/app.ts:3:`);
  expect((await run(["grep", "-rlF", `${ROOT}/src`, "dist"], { cwd })).stdout).toBe("");
});

test("an archive has its checksum, a man page, and scripts that call the mounted command", async () => {
  expect(await must(["sha256sum", "--check", "SHA256SUMS"], { cwd: archives })).toEndWith(": OK\n");
  expect(readOr(join(unpacked, "man/app.1"))).toStartWith('.TH "APP" 1');
  const scripts = readdirSync(join(unpacked, "completions")).sort();
  expect(scripts).toEqual(["_app", "app.bash", "app.fish", "app.nu"]);
  const printed = await must([join(unpacked, "app"), "shell", "bash"]);
  expect(readOr(join(unpacked, "completions/app.bash"))).toBe(printed);
});

test("a script with no runMain is compiled without being run", async () => {
  const cwd = await project({
    "app.ts": 'import { $ } from "curtaincall/script"; await $`touch ran`;',
  });
  const out = await build(cwd, "app.ts", "--format", "binary");
  expect(existsSync(join(cwd, "ran"))).toBe(false);
  expect(await must(["tar", "tzf", `app-1.2.3-${TARGET}.tar.gz`], { cwd: out })).toStartWith(
    "app\n",
  );
});
