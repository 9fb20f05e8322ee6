import type { AnyCommand } from "../command/types.js";
import { command } from "./command.js";

/**
 * The `completion <shell>` command, for bash, zsh and fish. Mount it as
 * `completion: () => import("curtaincall/completion")`. It runs none of the program's hooks.
 */
const completion: AnyCommand = command;
export default completion;
