import { CliError, defineCommand, parseAsInteger, parseAsString } from "curtaincall";
import { base } from "../base.ts";

function tagCommand(name: string, description: string, sql: string) {
  return defineCommand({
    parent: base,
    meta: { name, description, effect: "write" },
    args: { id: parseAsInteger.positional(), tag: parseAsString.positional() },
    run({ args, state }) {
      const { changes } = state.db.run(sql, [args.id, args.tag]);
      if (!changes) throw new CliError(`cannot ${name} '${args.tag}' for task ${args.id}`);
    },
  });
}

export default defineCommand({
  meta: { name: "tag", description: "Add and remove tags" },
  commands: {
    add: tagCommand("add", "Tag a task", "replace into tag select id, ?2 from task where id = ?1"),
    remove: tagCommand("remove", "Untag a task", "delete from tag where task = ? and name = ?"),
  },
});
