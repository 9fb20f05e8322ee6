// Runs this many steps side by side, each with a command and a cleanup command. It then sends itself
// the given signal, and prints what cancelling them cost, unless that was SIGKILL.
import { defineCommand, runMain } from "curtaincall";
import { $, parallel, type StepContext } from "curtaincall/script";

const count = Number(process.argv[2]);
let cleaned = 0;
let before = process.cpuUsage();

process.on("exit", () => {
  const { user, system } = process.cpuUsage(before);
  const { maxRSS } = process.resourceUsage();
  console.log(JSON.stringify({ cleaned, cpuMs: (user + system) / 1000, peak: maxRSS }));
});

async function work({ defer }: StepContext): Promise<void> {
  defer(() => $`sleep 0.2`.then(() => cleaned++));
  await $`sleep 600`;
}

await runMain(
  defineCommand({
    meta: { name: "cancel" },
    async run({ tempDir }) {
      // The guard removes this folder after it has ended every tree.
      console.log(await tempDir());
      const steps = parallel(
        Object.fromEntries(Array.from({ length: count }, (_, at) => [at, work])),
      );
      const pgrep = ["pgrep", "-c", "-x", "-P", `${process.pid}`, "sleep"];
      while (Number(`${Bun.spawnSync(pgrep).stdout}`) < count) await Bun.sleep(50);
      before = process.cpuUsage();
      process.kill(process.pid, process.argv[3]);
      await steps;
    },
  }),
  { argv: [] },
);
