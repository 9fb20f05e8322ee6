import { type Host, hosts } from "../host/host.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../lifecycle/current.js";
import type { Owner } from "../lifecycle/owner.js";
import { Run } from "../lifecycle/run.js";
import { printFailures, supervise } from "../lifecycle/shutdown.js";
import { forceStatus } from "../process/exit.js";
import { type Release, releaseAll } from "../process/hold.js";
import { listen } from "../process/listeners.js";
import { exitAfter } from "./exit.js";
import { takeCrashes, takeExit, takeSignals } from "./traps.js";

// A script with no `runMain` gets an implicit run, at its first command or step. The run's work is the
// rest of the script, and any failure ends it through `lifecycle/shutdown.ts`, as for `runMain`.

/** The script has run out of work. This ends its jobs, and calls `onFailure` if that goes wrong. */
async function releaseJobs(run: Run, onFailure: () => void): Promise<void> {
  const runs = runsOf(run.settings.host);
  const scope = runs.implicitScope;
  // A `beforeExit` listener of the script may go on with more commands, so the run itself stays.
  runs.implicitScope = run.scope.nest();
  // If nothing is left, closing then takes no turn of the event loop, and `beforeExit` comes only once.
  lazy.resources().forgetExited();
  await scope?.close();
  if (!run.ending.isClean) onFailure();
}

/**
 * If a rejection is the last thing that a script does, Bun delivers it after the event loop has
 * stopped. The shutdown then never resumes. The script's jobs have ended by then, so this does the rest.
 */
function reportAtExit(run: Run): void {
  if (run.ending.isClean || run.ending.isReported) return;
  runsOf(run.settings.host).implicit = undefined;
  printFailures(run);
  process.exitCode = run.status();
}

/** Ends the script as Bun would have: by its signal, or with its status. */
function endScript(run: Run): void {
  const { outcome, failures, signal } = run.ending;
  const hasFailed = outcome.kind === "error" && !signal;
  // With these flags, Bun waits for the next change of a file.
  if (hasFailed && process.execArgv.some((flag) => flag === "--watch" || flag === "--hot")) return;
  if (!hasFailed || Bun.isMainThread) exitAfter(run);
  // Only an uncaught error gives the parent of a Worker its `error` event.
  forceStatus(run.status());
  process.nextTick(() => {
    throw failures[0];
  });
}

function attachImplicit(run: Run): void {
  const runs = runsOf(hosts.real);
  const failed = Promise.withResolvers<void>();
  runs.trapSignals = takeSignals;
  const releases = [
    takeCrashes(),
    listen("beforeExit", () => releaseJobs(run, failed.resolve), "first"),
    listen("exit", () => reportAtExit(run), "first"),
    // The kernel drops the signals that PID 1 does not listen for.
    process.pid === 1 ? takeSignals() : undefined,
  ];
  // A Worker never hears of a rejection that is its last act, unless its event loop turns once more.
  if (!Bun.isMainThread) {
    const stop: Release = listen("beforeExit", () => setImmediate(stop));
    releases.push(stop);
  }
  run.ending
    .abortSignal()
    .addEventListener("abort", () => releases.push(takeSignals(), takeExit()));
  supervise(run, () => failed.promise).then(() => {
    releaseAll(releases)();
    runs.implicit = undefined;
    endScript(run);
  });
}

/** The owner of what is started outside any other run. */
export function implicitOwner(host: Host): Owner {
  const runs = runsOf(host);
  if (!runs.implicit || !runs.implicitScope) {
    runs.implicit = new Run(host, { shutdown: { reraise: true } });
    runs.implicit.isImplicit = true;
    runs.implicitScope = runs.implicit.scope.nest();
    if (host === hosts.real) attachImplicit(runs.implicit);
  }
  return { run: runs.implicit, scope: runs.implicitScope };
}

/**
 * Has a signal wait for the cleanup of a command that is running. Between its commands a script has
 * nothing to clean up, so Ctrl-C stops even a busy loop, as it does without the kit.
 */
export function protectCommand({ isImplicit, settings }: Run): Release {
  return isImplicit && settings.host === hosts.real ? takeSignals() : () => {};
}

/** The same for an open step. `process.exit` has to wait for what the step deferred, too. */
export function protectStep({ isImplicit, settings }: Run): Release {
  if (!isImplicit || settings.host !== hosts.real) return () => {};
  const runs = runsOf(hosts.real);
  runs.openSteps++;
  return releaseAll([takeSignals(), takeExit(), () => void runs.openSteps--]);
}
