import { CliError, defineCommand, parseAsInteger } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "done", description: "Finish a task", effect: "write" },
  args: { id: parseAsInteger.positional() },
  run({ args, state }) {
    const { changes } = state.db.run("update task set done = 1 where id = ?", [args.id]);
    if (!changes) throw new CliError(`there is no task ${args.id}`, { hint: "see 'tasks list'" });
  },
});
