import { defineCommand, runMain } from "citty";

runMain(
  defineCommand({
    meta: { name: "greet", version: "1.0.0", description: "Say hello" },
    args: {
      name: { type: "positional", description: "Who to greet", required: true },
      loud: { type: "boolean", alias: "l", description: "Shout it" },
      times: { type: "string", alias: "t", default: "1", description: "How often" },
    },
    run({ args }) {
      const text = `Hello ${args.name}!`;
      for (let count = 0; count < Number(args.times); count++)
        console.log(args.loud ? text.toUpperCase() : text);
    },
    cleanup() {},
  }),
);
