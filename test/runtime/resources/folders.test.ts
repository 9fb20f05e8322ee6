import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENDINGS, endBy } from "../../support/endings.ts";
import {
  guardsOf,
  must,
  processesWith,
  readOr,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { command, WAIT } from "../../support/programs.ts";
import { as, USERS } from "../../support/users.ts";

const WRITERS = `const folder = await tempDir(), { mkdir } = require("node:fs/promises");
  let writes = 0;
  for (let n = 0; n < 8; n++) Promise.resolve().then(async () => {
    for (;; writes++) await (n % 2 ? Bun.write(folder + "/" + n + "/" + writes % 9, new Blob(["data"])) : mkdir(folder + "/a/b", { recursive: true })).catch(() => {});
  });
  while (writes < 50) await Bun.sleep(1);`;

test.each([
  ["a failure", 'throw new Error("404");', "", 1],
  ["a signal", `process.kill(process.pid); ${WAIT}`, "", 143],
  ["success and a later exit", "", "await Bun.sleep(5); process.exit(0);", 0],
])(
  "a folder that unfinished work writes into is gone once the process has exited, after %s",
  async (_name, end, after, status) => {
    const argv = await command(`async run({ tempDir }) { ${WRITERS} ${end} }`, {
      after,
      options: "{ shutdown: { grace: 0 } }",
    });
    for (let round = 0; round < 6; round++) {
      const TMPDIR = scratch();
      const { exitCode } = Bun.spawnSync(argv, { env: { TMPDIR } });
      expect([exitCode, readdirSync(TMPDIR)]).toEqual([status, []]);
    }
  },
);

test("the guard removes a folder that came back after its release", async () => {
  const TMPDIR = scratch();
  const it = start(
    await command("async run({ tempDir }) { folder = await tempDir(); }", {
      before: "let folder;",
      after: `await Bun.write(folder + "/late", ""); ${WAIT}`,
    }),
    { env: { TMPDIR } },
  );
  await it.seen("ready");
  expect(readdirSync(TMPDIR)).toHaveLength(1);
  it.child.kill("SIGKILL");
  await until(() => readdirSync(TMPDIR).length === 0);
});

test.each(ENDINGS)(
  "as %s, after %s, read-only folders whose names are not UTF-8 go too",
  async (user, signal) => {
    const script = `d=$(printf 'caf\\351'); mkdir -p "$d/$d" && touch "$d/$d/$d" && chmod 0 "$d/$d" && chmod 500 "$d" .`;
    const { cwd, stderr } = await endBy(
      user,
      signal,
      `async run({ tempDir, spawn }) {
    if (await spawn(["sh", "-c", ${JSON.stringify(script)}], { cwd: await tempDir() }).exited) throw 1; ${WAIT} }`,
    );
    expect([stderr, readdirSync(cwd)]).toEqual(["ready\n", []]);
  },
);

test("a folder's name leaves room for PostgreSQL's socket on macOS", async () => {
  const folder = (
    await must(await command("run: async ({ tempDir }) => console.log(await tempDir())"))
  ).trim();
  const base = "/private/var/folders/zz/zyxvpxvq6csfxvn_n0000000000000/T";
  expect(`${base}${folder.slice(folder.lastIndexOf("/"))}/.s.PGSQL.5432`.length).toBeLessThan(104);
});

describe.each(USERS)("as %s, when the guard has died with the program", (user) => {
  /** Programs that share one TMPDIR. Each says where its folder is, and waits if it is told to. */
  async function place() {
    const program = await command(`args: { wait: parseAsBoolean }, async run({ tempDir, args }) {
      const folder = await tempDir(); await Bun.write(folder + "/file", ""); console.log(folder); if (args.wait) { ${WAIT} } }`);
    const { argv, ...options } = as(user, program);
    const begin = async (prefix = []) => {
      const it = start([...prefix, ...argv, "--wait"], {
        ...options,
        env: { ...options.env, TOKEN: "hunter2" },
      });
      await Promise.all([it.seen("ready"), it.seen("curtaincall-")]);
      // A container's guard knows its program by another pid.
      if (prefix.length === 0) await until(() => guardsOf(it.child.pid).length === 1);
      return { ...it, folder: it.text.stdout.trim() };
    };
    const abandon = async () => {
      const it = await begin();
      process.kill(-guardsOf(it.child.pid)[0], "SIGKILL");
      await until(() => guardsOf(it.child.pid).length === 0);
      it.child.kill("SIGKILL");
      await it.result;
      expect(existsSync(it.folder)).toBe(true);
      return it.folder;
    };
    const lockOf = (folder) => {
      const [registry] = readdirSync(options.cwd).filter((name) => name[0] === ".");
      return join(options.cwd, registry, folder.split("curtaincall-").at(-1).slice(0, 10));
    };
    return { cwd: options.cwd, begin, abandon, lockOf, next: () => must(argv, options) };
  }

  test("the next run removes its folder, and not that of a run that is alive", async () => {
    const { cwd, begin, abandon, next, lockOf } = await place();
    const living = await begin();
    living.child.kill("SIGSTOP");
    const dead = await abandon();
    expect([readOr(lockOf(dead)), statSync(lockOf(dead)).mode & 0o777]).toEqual([
      '{"version":1}\n',
      0o600,
    ]);
    await next();
    await until(() => !existsSync(dead) && !existsSync(lockOf(dead)));
    expect(existsSync(`${living.folder}/file`)).toBe(true);
    living.child.kill("SIGCONT");
    living.child.kill();
    await living.result;
    expect(readdirSync(cwd)).toEqual([]);
  });

  test.each([
    ["empty", ""],
    ["of a later version", '{"version":2}\n'],
  ])("a folder whose record is %s is left", async (_name, record) => {
    const { cwd, begin, abandon, next, lockOf } = await place();
    const unproven = await begin();
    const dead = await abandon();
    writeFileSync(lockOf(unproven.folder), record);
    process.kill(-guardsOf(unproven.child.pid)[0], "SIGKILL");
    await until(() => guardsOf(unproven.child.pid).length === 0);
    unproven.child.kill("SIGKILL");
    await unproven.result;
    await next();
    // The process that sweeps has the folders in its environment.
    await until(() => !existsSync(dead) && processesWith(cwd).length === 0);
    expect(existsSync(`${unproven.folder}/file`)).toBe(true);
  });

  const CONTAINER = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc"];
  test.if(Bun.spawnSync([...CONTAINER, "true"]).success)(
    "a run in another container is left while it lives, and swept once that is killed",
    async () => {
      const { begin, abandon, next } = await place();
      const inside = await begin(CONTAINER);
      const dead = await abandon();
      await next();
      await until(() => !existsSync(dead));
      expect(existsSync(`${inside.folder}/file`)).toBe(true);
      inside.child.kill("SIGKILL");
      await inside.result;
      expect(existsSync(inside.folder)).toBe(true);
      await until(async () => (await next()) && !existsSync(inside.folder));
    },
  );
});
