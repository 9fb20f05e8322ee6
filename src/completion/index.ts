import type { AnyCommand } from "../command/types.js";
import { lazy } from "../lazy.js";

/**
 * The `completion <shell>` command, for bash, zsh and fish. Mount it as
 * `completion: () => import("curtaincall/completion")`. It runs none of the program's hooks.
 */
const completion: AnyCommand = lazy.completion().command;
export default completion;
