import { defineCommand, parseAsString } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "why", description: "Show what needs a package" },
  args: { name: parseAsString.positional() },
  run({ args, state }) {
    for (const { name, dependencies = {} } of state.packages) {
      if (Object.hasOwn(dependencies, args.name)) console.log(name);
    }
  },
});
