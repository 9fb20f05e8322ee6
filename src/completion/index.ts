import type { AnyCommand } from "../core/command/types.js";
import { command } from "./command.js";

/**
 * The `completion <shell>` and `completion install` commands, for bash, zsh, fish and Nushell. Mount
 * it as `completion: () => import("curtaincall/completion")`. It runs none of the program's hooks.
 */
const completion: AnyCommand = command;
export default completion;
