import { defineCommand } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "list", description: "List the remotes" },
  run({ args, state }) {
    for (const [name, url] of state.remotes)
      console.log(args.verbose > 0 ? `${name}\t${url}` : name);
  },
});
