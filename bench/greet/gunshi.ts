import { cli, define } from "gunshi";

const command = define({
  name: "greet",
  description: "Say hello",
  args: {
    name: { type: "positional", description: "Who to greet" },
    loud: { type: "boolean", short: "l", description: "Shout it" },
    times: { type: "number", short: "t", default: 1, description: "How often" },
  },
  run({ values }) {
    const text = `Hello ${values.name}!`;
    for (let count = 0; count < values.times; count++)
      console.log(values.loud ? text.toUpperCase() : text);
  },
});
await cli(process.argv.slice(2), command, { name: "greet", version: "1.0.0", renderHeader: null });
