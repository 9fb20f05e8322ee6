import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { ENDINGS, endBy } from "../../support/endings.ts";
import {
  guardsOf,
  isAlive,
  pidsIn,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { command, untilLines, WAIT } from "../../support/programs.ts";
import { as, USERS } from "../../support/users.ts";

const path = (name) => Bun.which(name, { PATH: `${process.env.PATH}:/usr/sbin` });

const NGINX = `pid pid; error_log /dev/null; events {}
  http { access_log off; client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t;
    scgi_temp_path t; server { listen unix:sock; } }`;

/** Each leaves its session and its parent, hides or overwrites its environment, and writes `pid`. */
const DAEMONS = {
  "ssh-agent": `eval "$(ssh-agent -s -a "$PWD/sock")" >/dev/null; echo $SSH_AGENT_PID > pid`,
  "redis-server": `redis-server --port 0 --unixsocket sock --save "" --daemonize yes --pidfile "$PWD/pid" >/dev/null`,
  nginx: `${path("nginx")} -p "$PWD" -e /dev/null -c nginx.conf`,
  setsid: `setsid -f env -i /bin/sh -c 'echo $$ > pid; exec /bin/sleep 600' >/dev/null 2>&1`,
};
const INSTALLED = Object.entries(DAEMONS).filter(([name]) => path(name));
const files = { "nginx.conf": NGINX };
/** Waits for `pid` and copies it, since a daemon removes its own. */
const UP = `${untilLines("pid")} await Bun.write("daemon", await Bun.file("pid").text());`;
const sh = (script) => JSON.stringify(["sh", "-c", script]);

/** Whether a daemon or any of its workers, which share its session or group, is alive. */
function survives(pid) {
  expect(Number(pid)).toBeGreaterThan(1);
  return isAlive(Number(pid)) || Bun.spawnSync(["pgrep", "-r", "R,S,D", "-g", `${+pid}`]).success;
}

describe.each(ENDINGS)("as %s, after %s", (user, signal) => {
  test.each(INSTALLED)(
    "%s is gone, though the child that started it exited long before",
    async (_name, script) => {
      // Enough further children for the first to have been checked for survivors.
      const { read } = await endBy(
        user,
        signal,
        `async run({ spawn }) { await spawn(${sh(script)}).exited; ${UP}
      for (let n = 0; n < 130; n++) await spawn(["true"]).exited; ${WAIT} }`,
        { files },
      );
      expect(survives(read("daemon"))).toBe(false);
    },
  );

  test("with children: all, those of Bun.$, Bun.spawn and node:child_process are gone too", async () => {
    const { read } = await endBy(
      user,
      signal,
      `shutdown: { children: "all" }, async run() {
      const note = (name) => "echo $$ > " + name + "; exec sleep 600";
      Bun.$\`sh -c \${note("shell")}\`.then(() => {});
      Bun.spawn(["sh", "-c", note("bun")], { env: {} });
      require("node:child_process").spawn("sh", ["-c", note("node")], { detached: true, stdio: "ignore" });
      Bun.spawnSync(${sh(DAEMONS.setsid)}); ${UP} ${["shell", "bun", "node"].map((name) => untilLines(name)).join("")} ${WAIT} }`,
      {
        before: `await Bun.write("earlier", "" + Bun.spawn(["sleep", "600"], { stdio: ["ignore", "ignore", "ignore"] }).pid);`,
      },
    );
    expect(["shell", "bun", "node", "daemon"].map(read).map(survives)).toEqual([
      false,
      false,
      false,
      false,
    ]);
    expect(survives(read("earlier"))).toBe(true);
    process.kill(Number(read("earlier")));
  });

  test.each(["own", "all"])(
    "with children: %s, keepDaemons spares what an exited child left",
    async (children) => {
      const { read } = await endBy(
        user,
        signal,
        `shutdown: { children: "${children}" }, async run({ spawn }) {
      await spawn(${sh(`${DAEMONS.setsid.replace("env -i", "")}`)}, { keepDaemons: true }).exited; ${UP}
      await Bun.write("running", "" + spawn(["sleep", "600"], { keepDaemons: true }).pid); ${WAIT} }`,
      );
      expect([survives(read("daemon")), survives(read("running"))]).toEqual([true, false]);
      process.kill(Number(read("daemon")));
    },
  );
});

describe.each(ENDINGS)("at a terminal, as %s, after %s", (user, signal) => {
  test.each(INSTALLED)("%s is gone", async (_name, script) => {
    const program = await command(
      `async run({ spawn }) { await spawn(${sh(script)}).exited; ${UP} ${WAIT} }`,
      {
        options: "{ shutdown: { grace: 0 } }",
      },
    );
    const { argv, ...options } = as(user, program, files);
    await using terminal = spawnTerminal(argv, options);
    await terminal.waitFor("ready");
    terminal.signal(signal);
    await terminal.exited;
    await until(() => guardsOf(terminal.pid).length === 0);
    expect(survives(readOr(join(options.cwd, "daemon")))).toBe(false);
  });
});

test("with children: all, a script that goes on after its command was ended leaks nothing", async () => {
  const { read, status } = await endBy(
    USERS[0],
    "SIGTERM",
    `shutdown: { children: "all" }, async run() {
    Promise.resolve().then(async () => { for (;;) await Bun.$\`sh -c \${"echo $$ >> pids; exec sleep 600"}\`.nothrow(); });
    ${untilLines("pids")} ${WAIT} }`,
  );
  expect([status, read("pids").trim().split("\n").filter(isAlive)]).toEqual([143, []]);
});

test("with children: all, ending a background command does not turn success into failure", async () => {
  const cwd = scratch();
  const argv = await command(
    `shutdown: { children: "all" }, async run() {
    Bun.$\`sh -c \${"echo $$ > pid; exec sleep 600"}\`.then(() => {}); ${UP} }`,
    {
      after: `console.log(await Bun.$\`env\`.text().then((text) => text.includes("CURTAINCALL")));`,
    },
  );
  expect(await run(argv, { cwd })).toEqual({ status: 0, stdout: "false\n", stderr: "" });
  expect(survives(readOr(join(cwd, "daemon")))).toBe(false);
});

test("a second run of the same program is a stranger", async () => {
  const argv = await command(
    `async run({ spawn }) { console.log(spawn(["sleep", "600"]).pid); ${WAIT} }`,
  );
  const [first, second] = [start(argv), start(argv)];
  await Promise.all([first.seen("ready"), second.seen("ready")]);
  await until(() => second.text.stdout.endsWith("\n"));
  first.child.kill();
  await first.result;
  expect(isAlive(Number(second.text.stdout))).toBe(true);
  second.child.kill();
  await second.result;
});

// Such a child is not looked for in the list of processes, but among the pids that followed its own.
describe.each([
  ["in a pipe", async (argv, options) => (await run(argv, options)).status],
  ["at a terminal", (argv, options) => spawnTerminal(argv, options).exited],
])("%s, a child that is over at once", (_where, launch) => {
  const SLEEP = "env -i nohup sleep 600 >/dev/null 2>&1 & echo $! >> pids";

  test.each([
    ["in its session", SLEEP],
    ["in a new session", `setsid sh -c '${SLEEP}'`],
    ["after many that have exited", `${"(:); ".repeat(40)}${SLEEP}`],
  ])("has what it left %s ended", async (_what, script) => {
    const cwd = scratch();
    const argv = await command(`async run({ spawn }) {
      for (let n = 0; n < 5; n++) await spawn(${sh(`trap '' HUP; ${script}`)}).exited; }`);
    expect(await launch(argv, { cwd })).toBe(0);
    expect(pidsIn(cwd).map(survives)).toEqual([false, false, false, false, false]);
  });
});
