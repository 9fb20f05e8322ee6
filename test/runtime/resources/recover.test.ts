import { expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { journalLine } from "../../../src/runtime/resources/journal.ts";
import { isRunning } from "../../../src/runtime/resources/platforms/is-running.ts";
import { listFromProc } from "../../../src/runtime/resources/platforms/procfs.ts";
import { recover } from "../../../src/runtime/resources/recover.ts";
import { newMark } from "../../../src/runtime/resources/trees.ts";
import { isAlive, readOr, scratch, start } from "../../support/processes.ts";

const line = (id, entry) => journalLine(id, JSON.stringify(entry));
const sh = (cwd, script) => ({ argv: ["sh", "-c", script], cwd, env: { PATH: process.env.PATH } });
const recoverFrom = (...lines) =>
  recover(lines.join(""), { listProcesses: listFromProc, isRunning });

/** Starts a marked shell that runs `script` and has a child. Gives both pids, and the tree's entry. */
async function startTree(cwd, script = "", killAfter = 30_000) {
  const mark = newMark();
  const env = { [`CURTAINCALL_CHILD_${mark}`]: "1" };
  const it = start(["sh", "-c", `${script}\nsleep 600 & echo $! ready; wait`], { cwd, env });
  await it.seen("ready");
  const pids = [it.child.pid, Number.parseInt(it.text.stdout, 10)];
  return { pids, entry: { identity: { mark, known: {}, killAfter } } };
}

test("entries are released newest first, in whatever order their lines come", async () => {
  const cwd = scratch({ "work/file": "" });
  const { entry } = await startTree(cwd, "trap 'echo tree >> log; exit' TERM");
  await recoverFrom(
    line(10, sh(cwd, "ls work >> log")),
    line(1, sh(cwd, "test -e work || echo removed >> log")),
    line(11, entry),
    line(2, { folder: join(cwd, "work") }),
  );
  expect(readOr(join(cwd, "log"))).toBe("tree\nfile\nremoved\n");
});

test("an entry that was dropped, replaced or cut short is not released", async () => {
  const cwd = scratch();
  await recoverFrom(
    line(1, sh(cwd, "touch dropped")),
    line(2, sh(cwd, "touch replaced")),
    journalLine(1),
    line(2, sh(cwd, "touch latest")),
    line(3, sh(cwd, "touch cut")).slice(0, -2),
  );
  expect(readdirSync(cwd)).toEqual(["latest"]);
});

test("a command that cannot start does not stop the older entries", async () => {
  const folder = scratch();
  await recoverFrom(line(1, { folder }), line(2, { argv: ["/no/such"], cwd: "/", env: {} }));
  expect(existsSync(folder)).toBe(false);
});

test("a command whose folder is gone runs in an empty folder", async () => {
  const log = join(scratch(), "log");
  await recoverFrom(line(1, sh("/no/such", `{ pwd; ls -A; } > ${log}`)));
  expect(readOr(log)).toMatch(/^\/.*curtaincall-\w+\n$/);
});

test("a command that had already started is waited for", async () => {
  const cwd = scratch();
  const script = "until test -e go; do sleep 0.01; done; echo running >> log";
  const { child } = start(["sh", "-c", script], { cwd });
  const journal = line(1, sh(cwd, "echo older >> log")) + line(2, { running: child.pid });
  // The command may finish only once recovery has asked about it twice.
  let asked = 0;
  const ask = (pid) => {
    if (pid === child.pid && ++asked === 2) Bun.write(join(cwd, "go"), "");
    return isRunning(pid);
  };
  await recover(journal, { listProcesses: listFromProc, isRunning: ask });
  child.kill();
  expect(readOr(join(cwd, "log"))).toBe("running\nolder\n");
});

test("a tree that ignores SIGTERM is killed, and a tree with another mark is left", async () => {
  const [stubborn, other] = [await startTree("/", "trap '' TERM", 0), await startTree("/")];
  await recoverFrom(line(1, stubborn.entry));
  expect([...stubborn.pids, ...other.pids].map(isAlive)).toEqual([false, false, true, true]);
  await recoverFrom(line(1, other.entry));
});

test("with keepDaemons, the descendants of a child that has exited are left", async () => {
  const { pids, entry } = await startTree("/");
  const exited = Bun.spawnSync(["true"]).pid;
  await recoverFrom(
    line(1, { identity: { ...entry.identity, keepDaemons: true, leader: exited } }),
  );
  expect(pids.map(isAlive)).toEqual([true, true]);
  await recoverFrom(line(1, entry));
});

test("folders with the program's prefix go last, even one that a command has just made", async () => {
  const cwd = scratch({ "ours-1/file": "", "theirs/file": "", "locks/id": "" });
  await recoverFrom(
    line(1, sh(cwd, "mv ours-1 ours-2 && touch ran")),
    line(2, { prefix: join(cwd, "ours-"), lock: join(cwd, "locks/id") }),
  );
  expect(readdirSync(cwd).sort()).toEqual(["ran", "theirs"]);
});
