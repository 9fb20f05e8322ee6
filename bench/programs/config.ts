import { defineCommand, parseAsString, runMain } from "curtaincall";
import { configFile } from "curtaincall/config";

await runMain(
  defineCommand({
    meta: { name: "greet" },
    args: { name: parseAsString },
    run: ({ args }) => console.log(`Hello ${args.name}!`),
    cleanup() {},
  }),
  { config: configFile({ name: "greet" }) },
);
