// A program of several files, with grouped commands, variables and a config file.
import { defineCommand, runMain } from "curtaincall";
import { configFile } from "curtaincall/config";
import { base } from "./base.ts";

await runMain(
  defineCommand({
    ...base,
    commands: {
      list: {
        load: () => import("./commands/list.ts"),
        description: "List the packages",
        group: "INSPECT",
      },
      why: {
        load: () => import("./commands/why.ts"),
        description: "Show what needs a package",
        group: "INSPECT",
      },
      run: {
        load: () => import("./commands/run.ts"),
        description: "Run a script in each package",
        group: "BUILD",
      },
    },
  }),
  { envPrefix: "WORKSPACE", config: configFile({ name: "workspace" }) },
);
