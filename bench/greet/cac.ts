import { cac } from "cac";

const cli = cac("greet");
cli
  .command("<name>", "Say hello")
  .option("-l, --loud", "Shout it")
  .option("-t, --times <times>", "How often", { default: 1 })
  .action((name, options) => {
    const text = `Hello ${name}!`;
    for (let count = 0; count < options.times; count++)
      console.log(options.loud ? text.toUpperCase() : text);
  });
cli.help().version("1.0.0");
try {
  cli.parse();
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
