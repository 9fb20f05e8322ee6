import { defineCommand, parseAsBoolean, parseAsInteger, parseAsString, runMain } from "curtaincall";

await runMain(
  defineCommand({
    meta: { name: "greet", version: "1.0.0", description: "Say hello" },
    args: {
      name: parseAsString.positional().withDescription("Who to greet"),
      loud: parseAsBoolean.withAlias("l").withDefault(false).withDescription("Shout it"),
      times: parseAsInteger
        .withAlias("t")
        .withRange(1, 100)
        .withDefault(1)
        .withDescription("How often"),
    },
    help: { examples: ["greet world --loud", "greet Ada -t 3"] },
    run: ({ args }) => {
      const greeting = `Hello ${args.name}!`;
      for (let count = 0; count < args.times; count++) {
        console.log(args.loud ? greeting.toUpperCase() : greeting);
      }
    },
  }),
);
