import { program } from "commander";

program
  .name("greet")
  .version("1.0.0")
  .description("Say hello")
  .argument("<name>", "Who to greet")
  .option("-l, --loud", "Shout it")
  .option("-t, --times <times>", "How often", (text) => Number.parseInt(text, 10), 1)
  .action((name, options) => {
    const text = `Hello ${name}!`;
    for (let count = 0; count < options.times; count++)
      console.log(options.loud ? text.toUpperCase() : text);
  })
  .hook("postAction", () => {})
  .parse();
