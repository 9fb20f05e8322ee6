import type { AnyCommand } from "../core/command/types.js";
import { command } from "./command.js";

/**
 * The `mcp` command: it serves over stdio each command that declares a `meta.effect`, as a tool.
 * Mount it as `mcp: () => import("curtaincall/mcp")`, and install `@modelcontextprotocol/server`.
 *
 * A tool that had to be renamed also answers to its plain name, such as `db.migrate`, unless two
 * served commands have that name. A call needs no writable folder, and a `kill -9` of the server
 * ends it as SIGTERM would.
 */
const mcp: AnyCommand = command;
export default mcp;
