import { defineCommand, parseAsBoolean } from "curtaincall";
import { base } from "../base.ts";

interface Row {
  id: number;
  title: string;
  done: number;
  tags: string | null;
}

export default defineCommand({
  parent: base,
  meta: { name: "list", description: "Show tasks" },
  args: { all: parseAsBoolean.withAlias("a").withDescription("Include finished tasks") },
  run({ args, state }) {
    const rows = state.db.query<Row, [boolean]>(
      `select *, (select group_concat(' #' || name, '') from tag where task = id) as tags
       from task where ? or not done`,
    );
    for (const { id, title, done, tags } of rows.all(args.all ?? false)) {
      console.log(`${id} [${done ? "x" : " "}] ${title}${tags ?? ""}`);
    }
  },
});
