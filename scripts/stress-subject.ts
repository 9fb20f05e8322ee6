// The program that `stress.ts` interrupts. It spends its time making and releasing resources.
import { appendFileSync } from "node:fs";
import { defineCommand, runMain } from "../src/index.ts";

const log = process.env.STRESS_LOG as string;
const note = (event: string) => appendFileSync(log, `${event}\n`);

console.log("started");
await runMain(
  defineCommand({
    meta: { name: "subject" },
    setup: () => note("owed cleanup"),
    async run({ tempDir, spawn, defer, deferCommand, signal }) {
      for (let round = 0; round < 4 && !signal.aborted; round++) {
        await Bun.write(`${await tempDir()}/file`, "data");
        spawn(["sh", "-c", "sleep 600 & sleep 600"], { stdout: "ignore", stderr: "ignore" });
        deferCommand(["sh", "-c", 'echo "ran command $1" >> "$STRESS_LOG"', "sh", `${round}`]);
        note(`owed command ${round}`);
        defer(() => note(`ran defer ${round}`));
        note(`owed defer ${round}`);
        await Bun.sleep(1);
      }
    },
    cleanup: () => note("ran cleanup"),
  }),
);
