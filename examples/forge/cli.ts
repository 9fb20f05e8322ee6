// A client for an HTTP API: a login for each host, settings, a table, a dry run, completion from
// the server, and MCP. `server.ts` is a small server to try it with. `login --web` needs the `open` package.
import { defineCommand, runMain } from "curtaincall";
import { configFile } from "curtaincall/config";
import { base } from "./base.ts";

const lazy = <T>(description: string, load: () => Promise<T>) => ({ description, load });

await runMain(
  defineCommand({
    ...base,
    commands: {
      login: lazy("Log in to the server", () => import("./commands/login.ts")),
      logout: lazy("Forget the server's token", () => import("./commands/logout.ts")),
      list: lazy("List the repositories", () => import("./commands/list.ts")),
      delete: lazy("Delete a repository", () => import("./commands/delete.ts")),
      config: lazy("Show and change your settings", () => import("curtaincall/config")),
      completion: lazy("Print a completion script", () => import("curtaincall/completion")),
      mcp: lazy("Serve the commands to an agent", () => import("curtaincall/mcp")),
    },
  }),
  { envPrefix: "FORGE", config: configFile({ name: "forge" }) },
);
