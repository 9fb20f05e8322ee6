import { defineCommand, parseAsBoolean, parseAsInteger, parseAsString, runMain } from "curtaincall";

await runMain(
  defineCommand({
    meta: { name: "greet", version: "1.0.0", description: "Say hello" },
    args: {
      name: parseAsString.positional().withDescription("Who to greet"),
      loud: parseAsBoolean.withAlias("l").withDescription("Shout it"),
      times: parseAsInteger.withAlias("t").withDefault(1).withDescription("How often"),
    },
    run({ args }) {
      const text = `Hello ${args.name}!`;
      for (let count = 0; count < args.times; count++)
        console.log(args.loud ? text.toUpperCase() : text);
    },
    cleanup() {},
  }),
);
