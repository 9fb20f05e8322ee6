import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { readText } from "../../src/config/read.ts";
import { BUN, must, readOr, run, scratch, start } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { as, USERS } from "../support/users.ts";

const KEYS = Array.from({ length: 12 }, (_, at) => `k${at}`);

// With STALL set, the program stops between writing its draft and renaming it, with the lock held.
// With WATCH set, it says when it waits for the lock.
// With BUSY set, that many renames fail as they do on Windows while a virus scanner has the file open.
const program = await command(
  `args: Object.fromEntries(${JSON.stringify(KEYS)}.map((key) => [key, parseAsString])),
  commands: { config: () => import("curtaincall/config") }, run() {}`,
  {
    before: `import { configFile } from "curtaincall/config";
      if (process.env.STALL) process.getBuiltinModule("node:fs").renameSync = () => { console.log("stalled"); Bun.sleepSync(60_000); };
      const fs = process.getBuiltinModule("node:fs"), { renameSync } = fs;
      if (process.env.WATCH) { const { sleep } = Bun; Bun.sleep = (ms) => (console.log("waiting"), sleep(ms)); }
      let busy = Number(process.env.BUSY ?? 0);
      if (busy) fs.renameSync = (from, to) => {
        if (busy-- > 0) throw Object.assign(new Error("EPERM: operation not permitted"), { code: "EPERM" });
        renameSync(from, to);
      };`,
    options: '{ config: configFile({ name: "app" }) }',
  },
);

function home({ argv = program, cwd = scratch(), env = {} } = {}) {
  const options = { cwd, env: { ...env, HOME: cwd, XDG_CONFIG_HOME: undefined } };
  const file = join(cwd, ".config/app/saved-settings.json");
  const line = (key, value) => [...argv, "config", "set", key, value];
  const set = (key, value) => run(line(key, value), options);
  return { file, options, line, set, saved: () => JSON.parse(readOr(file)).settings };
}

test("writers that start at once lose nothing", async () => {
  const { set, saved } = home();
  const results = await Promise.all(KEYS.map((key) => set(key, key)));
  expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(KEYS.map(() => [0, ""]));
  expect(saved()).toEqual(Object.fromEntries(KEYS.map((key) => [key, key])));
});

test("a writer that is killed halfway changes nothing, and blocks nobody", async () => {
  const { file, options, line, set, saved } = home();
  await set("k0", "old");
  const victim = start(line("k0", "new"), { ...options, env: { ...options.env, STALL: "1" } });
  await victim.seen("stalled");
  expect(statSync(`${file}.new`).mode & 0o777).toBe(0o600);
  const waiting = set("k1", "next");
  victim.child.kill("SIGKILL");
  expect((await waiting).status).toBe(0);
  expect(saved()).toEqual({ k0: "old", k1: "next" });
  expect(readdirSync(dirname(file)).sort()).toEqual([
    "saved-settings.json",
    "saved-settings.json.lock",
  ]);
});

test("a write that finds no room fails, and keeps the old settings", async () => {
  const { file, options, line, set, saved } = home();
  await set("k0", "old");
  const limited = ["bash", "-c", 'trap "" XFSZ; ulimit -f 1; exec "$@"', "-"];
  expect(await run([...limited, ...line("k1", "x".repeat(5000))], options)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/nothing was saved.*EFBIG/s),
  });
  expect(saved()).toEqual({ k0: "old" });
  expect(readdirSync(dirname(file))).not.toContain("saved-settings.json.new");
});

test("nothing is saved in a folder that a project's .env file has chosen", async () => {
  const planted = scratch();
  const { set } = home({ cwd: scratch({ ".env": `XDG_CONFIG_HOME=${planted}` }) });
  expect((await set("k0", "1")).stderr).toContain("a .env file here moves your settings");
  expect(readdirSync(planted)).toEqual([]);
});

test("a link to the file stays a link", async () => {
  const { file, set } = home();
  const target = join(scratch(), "dotfile.json");
  mkdirSync(dirname(file), { recursive: true });
  symlinkSync(target, file);
  for (const key of ["k0", "k1"]) await set(key, "1");
  expect(lstatSync(file).isSymbolicLink()).toBe(true);
  expect(JSON.parse(readOr(target)).settings).toEqual({ k0: "1", k1: "1" });
});

test.each(USERS)("as %s, the file is private, even if it was not before", async (user) => {
  const { file, set } = home(as(user, program));
  await set("k0", "1");
  expect([file, dirname(file)].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o700]);
  chmodSync(file, 0o666);
  await set("k0", "2");
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("a folder that cannot be written to, or a file that cannot be read, loses nothing", async () => {
  const { file, set, saved } = home(as(USERS.at(-1), program));
  await set("k0", "old");
  chmodSync(dirname(file), 0o500);
  expect(await set("k0", "new")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("EACCES"),
  });
  chmodSync(dirname(file), 0o700);
  chmodSync(file, 0);
  expect((await set("k1", "new")).stderr).toContain("cannot be read (EACCES)");
  chmodSync(file, 0o600);
  expect(saved()).toEqual({ k0: "old" });
});

test.if(USERS.includes("nobody")).each(["first", "later"])(
  "after root's %s write in a user's home, as under sudo, the user can still save",
  async (when) => {
    const user = home(as("nobody", program));
    if (when === "later") await user.set("k0", "1");
    await must(home().line("k0", "root"), user.options);
    expect((await user.set("k1", "2")).stderr).toBe("");
    expect(user.saved()).toEqual({ k0: "root", k1: "2" });
  },
);

test("a rename that is refused for a moment is tried again, but not for ever", async () => {
  const { options, line, saved } = home();
  const set = (value, BUSY) =>
    run(line("k0", value), { ...options, env: { ...options.env, BUSY } });
  expect(await set("first", "3")).toMatchObject({ status: 0, stderr: "" });
  expect(await set("second", "Infinity")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/nothing was saved.*EPERM/s),
  });
  expect(saved()).toEqual({ k0: "first" });
});

test("a writer waits for the lock as earlier releases take it", async () => {
  const { file, options, line, set, saved } = home();
  await set("k0", "old");
  using earlier = new Database(`${file}.lock`);
  earlier.run("PRAGMA journal_mode = MEMORY");
  earlier.run("BEGIN IMMEDIATE");
  const writer = start(line("k1", "new"), { ...options, env: { ...options.env, WATCH: "1" } });
  await writer.seen("waiting");
  writeFileSync(file, JSON.stringify({ version: 1, settings: { k0: "earlier" } }));
  earlier.close();
  expect((await writer.result).status).toBe(0);
  expect(saved()).toEqual({ k0: "earlier", k1: "new" });
});

test.each([
  ["holds text", (lock) => writeFileSync(lock, "12345\n", { mode: 0o666 })],
  ["may not be written", (lock) => writeFileSync(lock, "", { mode: 0o444 })],
  ["is a folder", (lock) => mkdirSync(lock)],
])("a lock file that %s is named, and saving works once it is deleted", async (_what, make) => {
  const { file, set, saved } = home(as(USERS.at(-1), program));
  await set("k0", "old");
  rmSync(`${file}.lock`);
  make(`${file}.lock`);
  const { status, stderr } = await set("k0", "new");
  expect([status, saved()]).toEqual([1, { k0: "old" }]);
  expect(stderr).toMatch(/saved-settings.json.lock cannot be locked.*delete it/s);
  rmSync(`${file}.lock`, { recursive: true });
  expect((await set("k0", "new")).status).toBe(0);
});

test.each([
  ["the program's folder", "..", 2],
  ["a folder further up", "../..", 0],
])("if %s cannot be entered, a run says so, and nothing is saved", async (_which, up, status) => {
  const user = as(USERS.at(-1), program);
  const { file, options, set, saved } = home(user);
  await set("k0", "old");
  chmodSync(join(file, up), 0);
  const [read, written] = [await run(user.argv, options), await set("k0", "new")];
  chmodSync(join(file, up), 0o700);
  expect(read).toMatchObject({
    status,
    stderr: expect.stringContaining("cannot be read (EACCES)"),
  });
  expect(written).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/nothing was saved.*EACCES/s),
  });
  expect(saved()).toEqual({ k0: "old" });
});

/** A home in which each of `links` points to its target. `folders` exist too. */
function homeWithLinks(links, folders = []) {
  const cwd = scratch(Object.fromEntries(folders.map((folder) => [`${folder}/.keep`, ""])));
  for (const [link, target] of Object.entries(links)) {
    mkdirSync(dirname(join(cwd, link)), { recursive: true });
    symlinkSync(target, join(cwd, link));
  }
  return { cwd, ...home({ cwd }) };
}

test.each([
  [{ ".config/app": "../dot/app", "dot/app/saved-settings.json": "../private/s.json" }],
  [{ ".config/app/saved-settings.json": "../../dot/next", "dot/next": "private/s.json" }],
  [{ ".config/app/saved-settings.json": "../../l/../private/s.json", l: "dot/app" }],
])("the links %j lead to a file that is made where the system will find it", async (links) => {
  const { cwd, set, saved } = homeWithLinks(links, ["dot/app", "dot/private", ".config/private"]);
  expect(await set("k0", "1")).toMatchObject({ status: 0, stderr: "" });
  expect(saved()).toEqual({ k0: "1" });
  expect(lstatSync(join(cwd, "dot/private/s.json")).isFile()).toBe(true);
});

test.each([
  [{ ".config/app": "../gone" }, /the link .*app leads to .*gone, which does not exist/],
  [
    { ".config/app/saved-settings.json": "/gone/s.json" },
    /the link .* leads to .gone, which does not/,
  ],
  [{ ".config/app/saved-settings.json": "saved-settings.json" }, /nothing was saved.*ELOOP/s],
])("the link %j leads nowhere, and saving says so", async (links, message) => {
  expect(await homeWithLinks(links).set("k0", "1")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test("writers that reach one file by different links lose nothing", async () => {
  const target = join(scratch(), "shared.json");
  const link = { ".config/app/saved-settings.json": target };
  await Promise.all(KEYS.map((key) => homeWithLinks(link).set(key, key)));
  expect(Object.keys(JSON.parse(readOr(target)).settings).sort()).toEqual(KEYS.toSorted());
});

test("a reader gets a whole file while another process replaces it with a longer one", async () => {
  const [short, long] = ["short", "long ".repeat(50)];
  const cwd = scratch({ file: short, a: short, b: long });
  const swap = `const fs = require("fs"); console.log("ready");
    for (;;) for (const it of ["b", "a"]) { fs.linkSync(it, "new"); fs.renameSync("new", "file"); }`;
  const { child, seen } = start([BUN, "-e", swap], { cwd });
  await using _writer = child;
  await seen("ready");
  const texts = new Set();
  // Each change of text is a moment at which the race could have been lost.
  for (let changes = 0, last = ""; changes < 300; ) {
    const text = await readText(join(cwd, "file"));
    changes += Number(text !== last);
    last = text;
    texts.add(text);
  }
  expect([...texts].sort()).toEqual([long, short]);
});
