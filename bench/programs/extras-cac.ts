import { text } from "@clack/prompts";
import { cac } from "cac";
import colors from "picocolors";

const cli = cac("greet");
cli
  .command("")
  .option("--name <name>", "Who to greet")
  .action(async ({ name }) => {
    console.log(colors.green(`Hello ${name ?? (await text({ message: "Name?" }))}!`));
  });
cli.help().parse();
