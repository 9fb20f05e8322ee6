import { CliError } from "../errors.js";
import { currentHost, type Host } from "../host/host.js";
import { IS_WINDOWS } from "../host/platform.js";
import { runSignalExitHandlers, signalExitListeners } from "../host/signal-exit.js";
import { ignoredAtStart, SIGNALS } from "../host/signals.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import { SIGNAL_STATUS, statusOf } from "../lifecycle/outcome.js";
import type { Owner } from "../lifecycle/owner.js";
import { Run } from "../lifecycle/run.js";
import { handleSignal, interrupt } from "../lifecycle/shutdown.js";

// A script with no `runMain`. Its run owns nothing of the process: what it does not end in order,
// because of `process.exit` or a kill, the guard ends.

const owners = new WeakMap<Host, Owner>();
let openSteps = 0;

function printFailures(run: Run): void {
  for (const error of run.ending.failures.splice(0)) run.printFailure(error);
}

/** Releases what the script holds, within the usual deadline, and then ends the process. */
async function finish({ run, scope }: Owner, exit: () => void): Promise<void> {
  run.ending.phase = "cleaning";
  run.tasks.setDeadline(run.shutdown.timeout);
  await scope.close();
  await run.tasks.settle("expired");
  printFailures(run);
  runsOf(run.settings.host).lastSweep?.();
  exit();
}

/** From here on the script only unwinds, and whatever it throws meanwhile is an effect of that. */
function silenceCrashes(): void {
  process.on("uncaughtException", () => {}).on("unhandledRejection", () => {});
}

function isClosedOutput(error: unknown): boolean {
  const failure = error as NodeJS.ErrnoException | undefined;
  return failure?.code === "EPIPE" && lazy.stdio().signalBehind(failure) === "SIGPIPE";
}

/** Ends the script as `runMain` would after this error. */
export function crash(error: unknown): void {
  const owner = standaloneOwner();
  if (owner.run.ending.phase !== "running") return;
  silenceCrashes();
  const isPipe = isClosedOutput(error);
  interrupt(owner.run, isPipe ? { kind: "signal", signal: "SIGPIPE" } : { kind: "error", error });
  const status = isPipe ? SIGNAL_STATUS.SIGPIPE : statusOf(error);
  // If the event loop is already empty, Bun exits without resuming `finish`.
  process.exitCode = status;
  process.on("exit", () => printFailures(owner.run));
  finish(owner, () => process.exit(status));
}

/** Whether the kit can end the script better than Bun would. */
function isOurs(error: unknown): boolean {
  return error instanceof CliError || isClosedOutput(error);
}

/** Takes over from Bun, if such an error is about to crash the script. */
function onUncaught(error: unknown): void {
  if (isOurs(error) && process.listenerCount("uncaughtException") === 0) crash(error);
}

/** The same for an async function that nothing awaits, such as a script's `main()`. */
function onRejection(error: unknown): void {
  if (process.listenerCount("unhandledRejection") > 1) return;
  if (isOurs(error)) crash(error);
  else {
    // Bun gets it back, to treat as it would have without this listener.
    process.off("unhandledRejection", onRejection);
    Promise.reject(error);
  }
}

/** The owner of what is started outside any run. */
export function standaloneOwner(): Owner {
  const host = currentHost();
  const known = owners.get(host);
  if (known) return known;
  const run = new Run(host, {});
  const owner = { run, scope: run.scope.nest() };
  owners.set(host, owner);
  return owner;
}

let isWatching = false;

/** Has the script's end, by running out of work or by one of our errors, end its children in order. */
export function watchEnd({ run }: Owner): void {
  if (isWatching || run !== standaloneOwner().run) return;
  isWatching = true;
  process.on("uncaughtExceptionMonitor", onUncaught).on("unhandledRejection", onRejection);
  process.on("beforeExit", () => {
    const { scope } = standaloneOwner();
    // Another listener may go on with more work.
    owners.set(run.settings.host, { run, scope: run.scope.nest() });
    scope.close();
  });
}

function onSignal(event: (typeof SIGNALS)[number] | "SIGBREAK"): void {
  // The script's own listener decides what the signal means.
  if (process.listenerCount(event) > 1 + signalExitListeners()) return;
  const signal = event === "SIGBREAK" ? "SIGINT" : event;
  const owner = standaloneOwner();
  const isFirst = !owner.run.ending.signal;
  // A second Ctrl-C skips the wait for cleanup. A SIGTERM may only be an outer program's turn.
  if (isFirst || signal === "SIGINT") handleSignal(owner.run, signal);
  if (!isFirst) return;
  silenceCrashes();
  finish(owner, () => {
    // No process dies by a signal there.
    if (IS_WINDOWS) process.exit(SIGNAL_STATUS[signal]);
    runSignalExitHandlers(signal);
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}

/** While a step is open it may have deferred something, which a signal's default effect would skip. */
export function trapDuringStep({ run }: Owner): () => void {
  if (run !== standaloneOwner().run) return () => {};
  const toggle = (method: "on" | "off") => {
    const heeded = SIGNALS.filter((signal) => !ignoredAtStart().includes(signal));
    for (const signal of heeded) process[method](signal, onSignal);
    if (IS_WINDOWS) process[method]("SIGBREAK", onSignal);
  };
  if (openSteps++ === 0) toggle("on");
  return () => void (--openSteps === 0 && !run.ending.signal && toggle("off"));
}
