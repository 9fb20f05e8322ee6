import { defineCommand, parseAsBoolean } from "curtaincall";
import { base } from "../base.ts";

interface Row {
  id: number;
  title: string;
  done: number;
  tags: string;
}

export default defineCommand({
  parent: base,
  meta: { name: "list", description: "Show tasks", effect: "read" },
  args: { all: parseAsBoolean.withAlias("a").withDescription("Include finished tasks") },
  run({ args, state }) {
    const rows = state.db.query<Row, [boolean]>(
      `select *, (select json_group_array(name) from tag where task = id) as tags
       from task where ? or not done`,
    );
    return rows
      .all(args.all ?? false)
      .map((row) => ({ ...row, done: row.done === 1, tags: JSON.parse(row.tags) as string[] }));
  },
  output: {
    text: (tasks) =>
      tasks
        .map(({ id, done, title, tags }) =>
          [`${id} [${done ? "x" : " "}] ${title}`, ...tags].join(" #"),
        )
        .join("\n"),
  },
});
