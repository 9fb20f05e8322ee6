import { actionOf, overrideAction, SIG_IGN } from "./dispositions.js";
import { watchNewListeners } from "./ignored.js";

const IS_MAC = process.platform === "darwin";
const SIGTSTP = IS_MAC ? 18 : 20;
const SA_RESETHAND = IS_MAC ? 4 : 0x80000000;
/** The offset of `sa_flags` in `struct sigaction`, in 32-bit words. */
const FLAGS_AT = IS_MAC ? 3 : 34;

/** Whether Ctrl-Z can stop this process. A shell turns that off inside `$(…)`. */
export function canSuspend(): boolean {
  return process.platform !== "win32" && actionOf(SIGTSTP)?.[0] !== SIG_IGN;
}

/** Lets a second Ctrl-Z stop the process, if it is too busy to call the listener for the first. */
export function trapOnlyFirstStop(): void {
  const action = actionOf(SIGTSTP);
  if (!action) return;
  const words = new Uint32Array(action.buffer);
  words[FLAGS_AT] = (words[FLAGS_AT] as number) | SA_RESETHAND;
  watchNewListeners();
  overrideAction("SIGTSTP", SIGTSTP, action);
}
