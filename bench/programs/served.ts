import { defineCommand, parseAsString, runMain } from "curtaincall";

const greet = defineCommand({
  meta: { name: "greet", effect: "read" },
  args: { name: parseAsString.withRequired() },
  run: ({ args }) => ({ text: `Hello ${args.name}!` }),
  output: true,
});

await runMain(
  defineCommand({
    meta: { name: "app" },
    commands: { greet, mcp: () => import("curtaincall/mcp") },
  }),
);
