import type { AnyCommand } from "../core/command/types.js";
import { command } from "./command.js";

/**
 * The `completion <shell>` and `completion install` commands, for bash, zsh, fish and Nushell.
 * Mount it as `completion: () => import("curtaincall/completion")`. It runs none of the program's
 * hooks.
 *
 * A script asks the program at each Tab, so an installed script keeps working with later versions
 * of the kit. Nushell's script passes other programs on to the completer that was set before it.
 */
const completion: AnyCommand = command;
export default completion;
