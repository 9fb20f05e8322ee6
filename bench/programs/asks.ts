import { defineCommand, parseAsString, runMain } from "curtaincall";
import { colors } from "curtaincall/colors";

await runMain(
  defineCommand({
    meta: { name: "greet" },
    args: { name: parseAsString.withPrompt("Name?") },
    run: ({ args }) => console.log(colors.green(`Hello ${args.name}!`)),
  }),
);
