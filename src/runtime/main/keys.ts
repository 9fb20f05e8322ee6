import { countClackSpinners } from "../../system/process/bystanders.js";
import { watchStdin } from "../../system/process/stdin.js";
import type { Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";

/**
 * Whether a prompt or spinner imported straight from `@clack/prompts` has the keyboard. Other
 * readers, such as an author's own readline, keep their meaning of Ctrl-C. A prompt is recognised
 * by its listener's name, and a spinner by the listener that it gives to two events. Both signs
 * survive bundling.
 */
function isClackReading(stdin: NodeJS.ReadStream): boolean {
  const listeners = stdin.listeners("keypress");
  return listeners.some(({ name }) => name === "bound onKeypress") || countClackSpinners() > 0;
}

/**
 * In raw mode Ctrl-C is a key and not a signal, and clack answers it with a symbol or with
 * `process.exit(0)`. This turns it back into an interruption, until the returned function is called.
 */
export function watchKeys(run: Run): () => void {
  const { stdin } = process;
  let leaveRawMode: (() => void) | undefined;
  return watchStdin({
    onEvent(event, first, second) {
      const key = event === "keypress" ? (second as { sequence?: string; name?: string }) : {};
      const cancels = key?.sequence === "\x03" || key?.name === "escape";
      if (cancels && isClackReading(stdin)) handleSignal(run, "SIGINT");
      // In raw mode no key can end the input, so an end or an error means that the terminal is
      // gone. An AbortError is the exception: it comes from the program's own `break` out of a loop
      // over stdin.
      const hasFailed = event === "error" && (first as Error | undefined)?.name !== "AbortError";
      if ((event === "end" || hasFailed) && stdin.isRaw) handleSignal(run, "SIGHUP");
    },
    // Register an empty display, which traps signals during raw mode. A signal's default effect
    // would leave the terminal raw and the cursor hidden.
    onRawMode(isRaw) {
      leaveRawMode?.();
      leaveRawMode = isRaw ? run.screen.add(() => {}) : undefined;
    },
  });
}
