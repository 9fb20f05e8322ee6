import { Database } from "bun:sqlite";
import { defineCommand, parseAsPath } from "curtaincall";

/** What every command inherits: `args.db`, and the open database as `state.db`. */
export const base = defineCommand({
  meta: { name: "tasks", version: "1.0.0", description: "A to-do list in SQLite" },
  args: {
    db: parseAsPath()
      .withDefault("tasks.db")
      .withEnv("TASKS_DB")
      .global()
      .withDescription("The database file"),
  },
  setup({ args, use }) {
    const db = use(new Database(args.db));
    db.run(
      "create table if not exists task (id integer primary key, title text, done integer default 0)",
    );
    db.run("create table if not exists tag (task integer, name text, unique (task, name))");
    return { db };
  },
});
