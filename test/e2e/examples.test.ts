import { expect, test } from "bun:test";
import { chmodSync, existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import {
  BUN,
  guardsOf,
  isAlive,
  must,
  pidsIn,
  ROOT,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";

const example = (file) => [BUN, "run", join(ROOT, "examples", file)];
const caller = (file, options) => (line) =>
  run([...example(file), ...line.split(" ").filter(Boolean)], options);

test.each([...new Bun.Glob("{*.ts,*/cli.ts}").scanSync(join(ROOT, "examples"))])(
  "%s passes curtaincall check",
  async (file) => {
    expect(await must([BUN, "src/cli/main.ts", "check", join("examples", file)])).toBe(
      "No problems found.\n",
    );
  },
);

test("greet", async () => {
  expect(await must([...example("greet.ts"), "world", "--loud"])).toBe("HELLO WORLD!\n");
  expect(await must([BUN, "run", "demo"])).toBe("HELLO WORLD!\n");
});

test("init gives the same project from flags and from answers", async () => {
  const cwd = scratch();
  await caller("init.ts", { cwd })("flags --template server --greeting hi");
  await using terminal = spawnTerminal(example("init.ts"), { cwd });
  for (const [cue, keys] of [
    ["Project name?", "asked\r"],
    ["server", "\x1b[B\r"],
    ["should it answer?", "hi\r"],
  ]) {
    await terminal.waitFor(cue);
    terminal.type(keys);
  }
  expect(await terminal.exited).toBe(0);
  expect(readOr(join(cwd, "asked/index.ts"))).toContain('new Response("hi")');
  expect(readOr(join(cwd, "flags/index.ts"))).toBe(readOr(join(cwd, "asked/index.ts")));
});

test("init asks only what earlier answers and the disk call for, and its repeat command works", async () => {
  const cwd = scratch({ "My App/notes": "" });
  const refused = await run([...example("init.ts"), "My App"], { cwd });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("--overwrite") });
  const script = await caller("init.ts", { cwd })("x --template script --target browser");
  expect(script.stderr).toContain("expected one of bun, node\n");
  await using terminal = spawnTerminal(example("init.ts"), { cwd, columns: 200 });
  for (const [cue, keys] of [
    ["Project name?", "My App\r"],
    ["Replace them?", "\x1b[D\r"],
    ["Package name?", "Bad\r"],
    ["lower-case letters", "\x15good\r"],
    ["script", "\r"],
    ["browser", "\x1b[A\r"],
  ]) {
    await terminal.waitFor(cue);
    terminal.type(keys);
  }
  const repeat = await terminal.waitFor(/(?<=without questions:\s+)\S.*\n/);
  expect(repeat.trim()).toEndWith(
    "--overwrite --name=good --template=library --target=browser 'My App'",
  );
  expect(await terminal.exited).toBe(0);
  const again = scratch();
  await must(["bash", "-c", repeat.trim()], { cwd: again });
  expect(readOr(join(again, "My App/tsconfig.json"))).toContain("dom");
});

test("init makes missing parents, and leaves nothing but the project", async () => {
  const cwd = scratch();
  await must([...example("init.ts"), "packages/new/app"], { cwd });
  expect(readdirSync(cwd, { recursive: true }).sort().join(" ")).toBe(
    "packages packages/new packages/new/app packages/new/app/index.ts packages/new/app/package.json packages/new/app/tsconfig.json",
  );
});

test("init that fails halfway puts an existing folder back as it was", async () => {
  const cwd = scratch({ "app/package.json": "mine", "app/index.ts/in-the-way": "" });
  expect((await caller("init.ts", { cwd })("app --overwrite")).status).toBe(1);
  expect(readdirSync(join(cwd, "app")).sort()).toEqual(["index.ts", "package.json"]);
  expect(readOr(join(cwd, "app/package.json"))).toBe("mine");
});

test("init that is killed halfway leaves no new folder", async () => {
  const die = `const { write } = Bun;
    Bun.write = (...args) => write(...args).then(() => process.kill(process.pid, "SIGKILL"));`;
  const [cwd, preload] = [scratch(), join(scratch({ "die.ts": die }), "die.ts")];
  const it = start([BUN, "--preload", preload, join(ROOT, "examples/init.ts"), "app"], { cwd });
  expect((await it.result).status).toBe(137);
  await until(() => guardsOf(it.child.pid).length === 0);
  expect(readdirSync(cwd)).toEqual([]);
});

test("release makes an archive, refuses to repeat it, and leaves no staging folder", async () => {
  const [cwd, TMPDIR] = [scratch({ "site/index.html": "hello" }), scratch()];
  const release = caller("release.ts", { cwd, env: { TMPDIR } });
  expect(await release("site --tag 1.2.3")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/\|_\|.*ended: success\n$/s),
  });
  expect(await must(["tar", "-xOzf", "releases/release-1.2.3.tgz", "./VERSION"], { cwd })).toBe(
    "1.2.3\n",
  );
  expect(await release("site --tag 1.2.3")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("was not released"),
  });
  expect([readdirSync(TMPDIR), readdirSync(join(cwd, "releases"))]).toEqual([
    [],
    ["release-1.2.3.tgz"],
  ]);
});

test("tasks keeps its list in SQLite", async () => {
  const tasks = caller("tasks/cli.ts", { cwd: scratch() });
  for (const line of ["add water plants", "add rest", "tag add 1 home", "done 2"])
    await tasks(line);
  expect((await tasks("")).stdout).toBe("1 [ ] water plants #home\n");
  await tasks("tag remove 1 home");
  expect((await tasks("ls -a")).stdout).toBe("1 [ ] water plants\n2 [x] rest\n");
  expect((await tasks("done 9")).status).toBe(1);
});

test("workspace works on packages in dependency order", async () => {
  const cwd = scratch({
    ".git": "",
    "workspace.config.yaml": "list:\n  format: json",
    "packages/a/package.json": JSON.stringify({
      name: "a",
      dependencies: { b: "*" },
      scripts: { build: "echo built a" },
    }),
    "packages/b/package.json": JSON.stringify({ name: "b", scripts: { build: "echo built b" } }),
  });
  const workspace = caller("workspace/cli.ts", { cwd });
  expect(JSON.parse((await workspace("list")).stdout)).toMatchObject([
    { name: "b" },
    { name: "a" },
  ]);
  expect((await workspace("run build")).stdout).toBe("built b\nbuilt a\n");
  expect((await workspace("why b")).stdout).toBe("a\n");
  expect((await workspace("")).stdout).toMatch(/INSPECT\n.*BUILD\n/s);
});

test("toolbox has global options, nested commands, and external ones", async () => {
  const cwd = scratch({ "bin/toolbox-hello": '#!/bin/sh\necho "$@"; exit 7', "project/file": "" });
  const toolbox = caller("toolbox/cli.ts", {
    cwd,
    env: { PATH: `${cwd}/bin:${process.env.PATH}` },
  });
  await toolbox("-C project remote add origin https://example.com/");
  expect((await toolbox("remote -v -C project")).stdout).toBe("origin\thttps://example.com/\n");
  expect(await toolbox("-v hello --help -v")).toMatchObject({ status: 7, stdout: "--help -v\n" });
  expect((await toolbox("nope")).status).toBe(2);
});

test.each([
  ["0", null, 0],
  ["1h", "SIGTERM", 143],
  ["1h", "SIGKILL", 137],
])("ci with --soak %s and %p leaves no server and no folder", async (soak, signal, status) => {
  const it = start([...example("ci.ts"), "--soak", soak]);
  await it.seen(")\n");
  const [, folder, pid] = /serving (.*) at .* \(pid (\d+)/.exec(it.text.stderr);
  if (signal) it.child.kill(signal);
  expect((await it.result).status).toBe(status);
  if (signal === "SIGKILL") await until(() => !existsSync(folder) && !isAlive(pid));
  expect([existsSync(folder), isAlive(pid)]).toEqual([false, false]);
});

test.each([
  ["a signal", 143],
  ["a watcher that dies", 3],
])("dev serves the first bundle, and leaves nothing after %s", async (ending, status) => {
  const wait = "echo $$ >> pids; until test -e crash; do sleep 0.01; done; exit 3";
  const cwd = scratch({
    "bin/tsc": `#!/bin/sh\necho 'Found 0 errors'; ${wait}`,
    "bin/esbuild": `#!/bin/sh\necho $$ >> pids; mkdir new; echo bundled > new/main.js; mv new dist; cat`,
  });
  for (const name of ["tsc", "esbuild"]) chmodSync(join(cwd, "bin", name), 0o755);
  const env = { PATH: `${cwd}/bin:${process.env.PATH}` };
  const it = start([...example("dev.ts"), "--port", "38419"], { cwd, env });
  await Promise.all([it.seen("[types] Found 0 errors"), it.seen("[server] http://")]);
  expect(await (await fetch("http://localhost:38419/main.js")).text()).toBe("bundled\n");
  await until(() => pidsIn(cwd).length === 2);
  if (ending === "a signal") it.child.kill("SIGTERM");
  else await Bun.write(join(cwd, "crash"), "");
  expect([(await it.result).status, pidsIn(cwd).filter(isAlive)]).toEqual([status, []]);
});
