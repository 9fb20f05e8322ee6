import type { Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";

/**
 * Whether a prompt or spinner imported straight from `@clack/prompts` has the keyboard. Other
 * readers, such as an author's own readline, keep their meaning of Ctrl-C. Both marks survive
 * bundling: a method's name, and the one listener that a running spinner gives to two events.
 */
function isClackReading(stdin: NodeJS.ReadStream): boolean {
  const listeners = stdin.listeners("keypress");
  const stray: unknown[] = process.listeners("unhandledRejection");
  return (
    listeners.some(({ name }) => name === "bound onKeypress") ||
    process.listeners("uncaughtExceptionMonitor").some((it) => stray.includes(it))
  );
}

/**
 * In raw mode Ctrl-C is a key and not a signal, and clack answers it with a symbol or with
 * `process.exit(0)`. This turns it back into an interruption. It wraps `emit` because adding a
 * listener would start reading stdin. Returns the function that undoes it.
 */
export function watchKeys(run: Run): () => void {
  const { stdin } = process;
  const emit = stdin.emit as (...args: unknown[]) => boolean;
  const { setRawMode } = stdin;
  let leaveRawMode: (() => void) | undefined;

  stdin.emit = (...args: unknown[]) => {
    const key = args[0] === "keypress" ? (args[2] as { sequence?: string; name?: string }) : {};
    const cancels = key?.sequence === "\x03" || key?.name === "escape";
    if (cancels && isClackReading(stdin)) handleSignal(run, "SIGINT");
    // In raw mode no key means end of input, so the terminal itself is gone. An abort is only the
    // program's own `break` from a loop over stdin.
    const hasFailed = args[0] === "error" && (args[1] as Error | undefined)?.name !== "AbortError";
    if ((args[0] === "end" || hasFailed) && stdin.isRaw) handleSignal(run, "SIGHUP");
    return emit.apply(stdin, args);
  };
  // A signal's default effect would leave the terminal raw and the cursor hidden.
  stdin.setRawMode = (isRaw) => {
    leaveRawMode?.();
    leaveRawMode = isRaw ? run.screen.add(() => {}) : undefined;
    return setRawMode.call(stdin, isRaw);
  };
  return () => {
    Reflect.deleteProperty(stdin, "emit");
    Reflect.deleteProperty(stdin, "setRawMode");
  };
}
