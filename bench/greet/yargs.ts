import yargs from "yargs";
import { hideBin } from "yargs/helpers";

yargs(hideBin(process.argv))
  .scriptName("greet")
  .version("1.0.0")
  .command(
    "$0 <name>",
    "Say hello",
    (command) =>
      command
        .positional("name", { type: "string", describe: "Who to greet" })
        .option("loud", { type: "boolean", alias: "l", describe: "Shout it" })
        .option("times", { type: "number", alias: "t", default: 1, describe: "How often" }),
    (args) => {
      const text = `Hello ${args.name}!`;
      for (let count = 0; count < args.times; count++)
        console.log(args.loud ? text.toUpperCase() : text);
    },
  )
  .strict()
  .parse();
