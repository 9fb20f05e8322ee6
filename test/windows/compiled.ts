// Compiled from outside, because `bun build --compile` does not work under Wine.
import { defineCommand, runMain } from "curtaincall";
import { $ } from "curtaincall/script";

await runMain(
  defineCommand({
    meta: { name: "app" },
    async run({ tempDir, deferCommand }) {
      await Bun.write("folder", await tempDir());
      deferCommand(["bun", "note.js"]);
      await Bun.write("pid", `${process.pid}`);
      await $`echo ready | cat`;
      await new Promise(() => {});
    },
  }),
);
