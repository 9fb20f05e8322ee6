// Starts this many children, and then prints its own and its guard's memory. It ends by kill -9.
import { readFileSync } from "node:fs";
import { defineCommand, runMain } from "curtaincall";

await runMain(
  defineCommand({
    meta: { name: "children" },
    async run({ spawn, tempDir }) {
      const folder = await tempDir();
      for (let count = Number(process.argv[2]); count > 0; count--) await spawn(["true"]).exited;
      Bun.gc(true);
      const session = Bun.spawnSync([
        "pgrep",
        "-P",
        `${process.pid}`,
        "-f",
        "curtaincall-guard",
      ]).stdout;
      const sizes = Bun.spawnSync(["ps", "-o", "rss=", "-s", `${session}`.trim()]).stdout;
      const guard = `${sizes}`.split("\n").reduce((sum, size) => sum + Number(size), 0);
      const own = Number(/VmRSS:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]);
      console.log(JSON.stringify({ folder, own, guard }));
      process.kill(process.pid, "SIGKILL");
    },
  }),
  { argv: [] },
);
