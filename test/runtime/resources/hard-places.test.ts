import { describe, expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { guardsOf, readOr, run, scratch, start, until } from "../../support/processes.ts";
import { command, untilFile } from "../../support/programs.ts";

describe("with few descriptors left", () => {
  const NOTE = JSON.stringify(["sh", "-c", 'cat "$0/file" >> log']);

  /** Defers a command that reads a temporary folder, and uses up all but `free` descriptors. */
  async function starve(free, more = "") {
    const argv = await command(`async run({ deferCommand, tempDir }) {
      const fs = require("node:fs"), folder = await tempDir(), held = [];
      fs.writeFileSync(folder + "/file", "ran\\n"); ${more} deferCommand([...${NOTE}, folder]);
      try { for (;;) held.push(fs.openSync("/dev/null", "r")); } catch {}
      for (const fd of held.splice(0, ${free})) fs.closeSync(fd); }`);
    const cwd = scratch();
    const it = start(["sh", "-c", 'ulimit -n 64; exec "$@"', "sh", ...argv], {
      cwd,
      env: { TMPDIR: cwd },
    });
    const result = await it.result;
    await until(() => guardsOf(it.child.pid).length === 0);
    return { ...result, log: readOr(join(cwd, "log")), files: readdirSync(cwd) };
  }

  test.each([0, 1, 2, 3, 4, 5, 6, 8])(
    "%d of them, a deferred command runs once, before its folder is removed",
    async (free) => {
      const { log, files, status, stderr } = await starve(free);
      expect([log, files]).toEqual(["ran\n", ["log"]]);
      expect(status).toBe(stderr === "" ? 0 : 1);
    },
  );

  test("a command that is left to the guard is a failed cleanup", async () => {
    const { status, stderr } = await starve(0);
    expect([status, stderr]).toEqual([1, expect.stringContaining("too many open files")]);
  });

  test("where its messages can still be loaded, the report says when the command will run", async () => {
    const { status, stderr } = await starve(3);
    expect(status).toBe(1);
    expect(stderr).toStartWith(
      "error: too many open files to start the deferred command 'sh': it will run after this program has exited\n",
    );
  });

  test("the guard runs such commands last first", async () => {
    const { log } = await starve(0, 'deferCommand(["sh", "-c", "echo earlier >> log"]);');
    expect(log).toBe("ran\nearlier\n");
  });
});

const NAMESPACE = ["unshare", "--pid", "--fork", "--kill-child"];

// The outer namespace has a /proc of its own, so a wrong signal could reach only this test's processes.
describe.if(Bun.spawnSync([...NAMESPACE, "--mount-proc", "true"]).success)(
  "with the /proc of another pid namespace",
  () => {
    test.each(["SIGTERM", "SIGKILL"])(
      "after %s, a child's group is ended and no stranger is signalled",
      async (signal) => {
        const cwd = scratch();
        const child = "trap 'touch ended; exit' TERM; touch up; sleep 600 & wait";
        // The strangers take the pids that the child has in the outer namespace.
        const argv = await command(`shutdown: { grace: 0 }, async run({ spawn, deferCommand }) {
          deferCommand(["touch", "cleaned"]);
          spawn(["sh", "-c", ${JSON.stringify(`sh -c "${child}" & wait`)}]); ${untilFile("up")}
          const quiet = { stdio: ["ignore", "ignore", "ignore"] };
          const pids = Array.from({ length: 30 }, () => Bun.spawn(["sleep", "600"], quiet).pid);
          await Bun.write("strangers", pids.join(" ")); process.kill(process.pid, "${signal}"); await Bun.sleep(600_000); }`);
        const outer = `for n in $(seq 20); do (:); done; ${NAMESPACE.join(" ")} sh -c "$0" sh "$@"`;
        const inner = `"$@"; until test -e cleaned; do sleep 0.01; done
          for pid in $(cat strangers); do kill -0 $pid && echo alive; done | wc -l`;
        const { stdout } = await run(
          [...NAMESPACE, "--mount-proc", "sh", "-c", outer, inner, ...argv],
          // A child gets a group of its own only where the program has no terminal.
          { cwd, detached: true },
        );
        expect([Number(stdout), readdirSync(cwd).includes("ended")]).toEqual([30, true]);
      },
    );
  },
);
