import { cac } from "cac";
import { cosmiconfig } from "cosmiconfig";

const cli = cac("greet");
cli
  .command("")
  .option("--name <name>", "Who to greet")
  .action(async ({ name }) => {
    const found = await cosmiconfig("greet", { searchPlaces: ["greet.config.json"] }).search();
    console.log(`Hello ${name ?? found?.config.name}!`);
  });
cli.help().parse();
