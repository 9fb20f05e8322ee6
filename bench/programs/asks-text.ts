import { defineCommand, parseAsString, runMain } from "curtaincall";
import { colors } from "curtaincall/colors";
import { text } from "curtaincall/prompts";

await runMain(
  defineCommand({
    meta: { name: "greet" },
    args: { name: parseAsString },
    async run({ args }) {
      console.log(colors.green(`Hello ${args.name ?? (await text({ message: "Name?" }))}!`));
    },
  }),
);
