import { boolean, command, number, positional, run } from "@drizzle-team/brocli";

const greet = command({
  name: "greet",
  desc: "Say hello",
  options: {
    name: positional().desc("Who to greet").required(),
    loud: boolean().alias("l").desc("Shout it"),
    times: number().alias("t").int().default(1).desc("How often"),
  },
  handler(options) {
    const text = `Hello ${options.name}!`;
    for (let count = 0; count < options.times; count++)
      console.log(options.loud ? text.toUpperCase() : text);
  },
});
// Brocli has no root command, so the one command's name is put in front of the words.
const [runtime, script, ...words] = process.argv;
await run([greet], {
  name: "greet",
  version: "1.0.0",
  argSource: [runtime, script, "greet", ...words],
});
