import { defineCommand, runMain } from "curtaincall";

await runMain(
  defineCommand({
    meta: { name: "job" },
    async run({ tempDir, spawn }) {
      await spawn(["echo", "Hello world!"], { cwd: await tempDir() }).exited;
    },
  }),
);
