import type { Level } from "../core/command/level.js";
import type { AnyCommand } from "../core/command/types.js";
import { defineCommand, parseAsBoolean, parseAsString } from "../index.js";
import { currentRun } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { serve } from "./server.js";
import { text } from "./text.js";
import { runCall, serverVersion } from "./worker.js";

const definition = defineCommand({
  meta: {
    name: "mcp",
    get description() {
      return text().mcpDescription;
    },
  },
  get args() {
    return {
      allowDestroy: parseAsBoolean.withDefault(false).withDescription(text().mcpAllowDestroy),
      only: parseAsString.variadic().withPlaceholder("command").withDescription(text().mcpOnly),
    };
  },
  run({ args }) {
    const run = currentRun() as Run;
    const root = run.leaf?.chain[0] as Level;
    return serverVersion(run) === undefined ? serve(run, root, args) : runCall(run, root);
  },
});

/** The `mcp` command. */
export const command: AnyCommand = Object.assign(definition, { "~alone": true });
