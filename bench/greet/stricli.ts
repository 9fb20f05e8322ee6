import { buildApplication, buildCommand, numberParser, run } from "@stricli/core";

const command = buildCommand({
  func(flags, name) {
    const text = `Hello ${name}!`;
    for (let count = 0; count < flags.times; count++)
      console.log(flags.loud ? text.toUpperCase() : text);
  },
  parameters: {
    positional: { kind: "tuple", parameters: [{ brief: "Who to greet", parse: String }] },
    flags: {
      loud: { kind: "boolean", brief: "Shout it", optional: true },
      times: { kind: "parsed", parse: numberParser, brief: "How often", default: "1" },
    },
    aliases: { l: "loud", t: "times" },
  },
  docs: { brief: "Say hello" },
});
const app = buildApplication(command, { name: "greet", versionInfo: { currentVersion: "1.0.0" } });
await run(app, process.argv.slice(2), { process });
