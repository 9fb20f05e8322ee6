import { defineCommand, parseAsString, runMain } from "curtaincall";
import { banner } from "curtaincall/banner";
import { colors } from "curtaincall/colors";
import { text } from "curtaincall/prompts";

await runMain(
  defineCommand({
    meta: { name: "greet" },
    args: { name: parseAsString },
    async run({ args }) {
      if (!args.name) console.log(await banner("greet"));
      console.log(colors.green(`Hello ${args.name ?? (await text({ message: "Name?" }))}!`));
    },
    cleanup() {},
  }),
);
