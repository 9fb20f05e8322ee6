import type { AnyCommand } from "../core/command/types.js";
import { command } from "./command.js";

/**
 * The `mcp` command: it serves over stdio each command that declares a `meta.effect`, as a tool. Mount
 * it as `mcp: () => import("curtaincall/mcp")`, and install `@modelcontextprotocol/server`.
 */
const mcp: AnyCommand = command;
export default mcp;
