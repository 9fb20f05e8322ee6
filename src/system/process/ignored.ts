import { shared } from "../host/shared.js";
import {
  actionOf,
  newAction,
  overrideAction,
  restoreAction,
  SIG_DFL,
  SIG_IGN,
} from "./dispositions.js";
import { listen } from "./listeners.js";

/** The signals that a caller may have ignored, as `nohup` and `cmd &` do, with their numbers. */
export const IGNORABLE = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;

/** One of {@link IGNORABLE}. */
export type Ignorable = keyof typeof IGNORABLE;

const start = shared<{ ignored?: Ignorable[]; isWatched?: boolean }>("ignored", {});

/** The ignored signals as Linux shows them, one bit for each. This is for a process without the C library. */
function ignoredMask(): number {
  if (process.platform !== "linux") return 0;
  try {
    const status = process.getBuiltinModule("node:fs").readFileSync("/proc/self/status", "latin1");
    return Number.parseInt(status.split("SigIgn:")[1]?.slice(13, 17) ?? "", 16);
  } catch {
    return 0; // There is no /proc here.
  }
}

function findIgnored(): Ignorable[] {
  const onInterrupt = actionOf(IGNORABLE.SIGINT);
  const mask = onInterrupt ? 0 : ignoredMask();
  const isIgnored = (number: number) =>
    onInterrupt ? actionOf(number)?.[0] === SIG_IGN : ((mask >> (number - 1)) & 1) === 1;
  const names: Ignorable[] = [];
  for (const name of Object.keys(IGNORABLE) as Ignorable[])
    if (isIgnored(IGNORABLE[name])) names.push(name);
  // At a terminal, Bun has already installed its own SIGINT handler, which hides whether SIGINT was
  // ignored. A shell ignores SIGINT and SIGQUIT together for a background command, so an ignored
  // SIGQUIT stands for both.
  const isBackground = names.includes("SIGQUIT") && (onInterrupt?.[0] ?? SIG_DFL) > SIG_IGN;
  return isBackground && !process.listenerCount("SIGINT") ? [...names, "SIGINT"] : names;
}

/** The signals that were ignored when the program started. */
export function ignoredAtStart(): readonly Ignorable[] {
  start.ignored ??= findIgnored();
  return start.ignored;
}

/**
 * From now on, does two things just before any code adds a signal listener. It records which signals
 * are ignored, because a listener replaces that setting. It also calls `restoreAction` for that signal.
 */
export function watchNewListeners(): void {
  if (start.isWatched) return;
  start.isWatched = true;
  listen("newListener", (event: string) => {
    if (event in IGNORABLE) ignoredAtStart();
    restoreAction(event);
  });
}

/**
 * Sets what the system does with a signal, until the signal gets a new listener. Says whether that
 * was possible.
 */
export function setDisposition(name: string, number: number, to: "default" | "ignore"): boolean {
  watchNewListeners();
  return overrideAction(name, number, newAction(to === "ignore" ? SIG_IGN : SIG_DFL));
}

/**
 * Ignores a signal again, unless it has a listener. Removing a signal's last listener restores its
 * default effect, which ends the process.
 */
export function ignoreSignal(name: NodeJS.Signals, number: number): void {
  const hasDefaultEffect =
    Bun.isMainThread && process.platform !== "win32" && process.listenerCount(name) === 0;
  if (hasDefaultEffect && !setDisposition(name, number, "ignore")) listen(name, () => {});
}
