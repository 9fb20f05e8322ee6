// Nested and lazy commands that share one database, with results, completion, a REPL and MCP.
import { defineCommand, runMain } from "curtaincall";
import { base } from "./base.ts";

await runMain(
  defineCommand({
    ...base,
    defaultCommand: "list",
    commands: {
      add: { load: () => import("./commands/add.ts"), description: "Add a task" },
      list: {
        load: () => import("./commands/list.ts"),
        description: "Show tasks",
        aliases: ["ls"],
      },
      done: { load: () => import("./commands/done.ts"), description: "Finish a task" },
      tag: { load: () => import("./commands/tag.ts"), description: "Add and remove tags" },
      clear: { load: () => import("./commands/clear.ts"), description: "Delete finished tasks" },
      mcp: { load: () => import("curtaincall/mcp"), description: "Serve the commands to an agent" },
      repl: { load: () => import("curtaincall/repl"), description: "Work interactively" },
      completion: {
        load: () => import("curtaincall/completion"),
        description: "Print a completion script",
      },
    },
  }),
);
