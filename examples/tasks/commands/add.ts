import { defineCommand, parseAsString } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "add", description: "Add a task", effect: "write" },
  args: { title: parseAsString.positional().variadic() },
  help: { examples: ["tasks add water the plants"] },
  run({ args, state }) {
    const { lastInsertRowid } = state.db.run("insert into task (title) values (?)", [
      args.title.join(" "),
    ]);
    return { id: Number(lastInsertRowid) };
  },
  output: { text: ({ id }) => `Added ${id}` },
});
