import { defineCommand, parseAsEnum } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "list", description: "List the packages, dependencies first" },
  args: { format: parseAsEnum(["text", "json"]).withDefault("text") },
  run({ args, state }) {
    const rows = state.packages.map(({ name, version = "0.0.0" }) => ({ name, version }));
    if (args.format === "json") console.log(JSON.stringify(rows));
    else for (const { name, version } of rows) console.log(`${name}@${version}`);
  },
});
