import { expect, test } from "bun:test";
import { chmodSync, lstatSync, mkdirSync, readdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { must, readOr, run, scratch, start } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { as, USERS } from "../support/users.ts";

const KEYS = Array.from({ length: 12 }, (_, at) => `k${at}`);

// With STALL set, the program stops between writing its draft and renaming it, with the lock held.
const program = await command(
  `args: Object.fromEntries(${JSON.stringify(KEYS)}.map((key) => [key, parseAsString])),
  commands: { config: () => import("curtaincall/config") }`,
  {
    before: `import { configFile } from "curtaincall/config";
      if (process.env.STALL) process.getBuiltinModule("node:fs").renameSync = () => { console.log("stalled"); Bun.sleepSync(60_000); };`,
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
