import { currentContext, trackCallers } from "../host/context.js";
import { currentHost } from "../host/host.js";
import { currentRun, primaryRunOf } from "../lifecycle/current.js";
import { hooks, type Owner } from "../lifecycle/owner.js";
import { handleUncaught } from "../lifecycle/shutdown.js";
import { implicitOwner } from "../main/implicit.js";
import { framesOutsideKit, placeOf } from "../output/thrown.js";
import { isTestRunner } from "../process/crashes.js";
import { maskSecrets } from "./ci.js";
import type { Prefixer } from "./prefix.js";
import type { CommandError } from "./result.js";
import { textOf } from "./text.js";

/** One attempt of a step. */
export interface Attempt {
  /** Fires when it fails, times out, or is cancelled from outside. */
  readonly controller: AbortController;
  /** Who called `step`. */
  readonly parent: Caller;
  /** What its cleanup has thrown so far. */
  readonly failures: unknown[];
  /** The frames of the call to `step`. */
  readonly site: Site;
  /** Whether its output is in a group that the log shows closed. */
  readonly isFolded: boolean;
}

/** A place in the script: a `new Error()` in the function that it called. Only a failure reads it. */
export type Site = Pick<Error, "stack">;

/** Whom the calling code works for. These fields are part of the async context. */
export interface Caller extends Owner {
  readonly attempt?: Attempt | undefined;
  /** Set inside `parallel`, where a step's output has to be told from the others'. */
  readonly prefixer?: Prefixer | undefined;
}

trackCallers();
hooks.before = maskSecrets;

/** The run that was already cleaning up when this loaded: the import itself was part of that. */
const importedDuringCleanup = currentRun()?.ending.phase === "cleaning" ? currentRun() : undefined;

/** The step or run that the calling code belongs to. */
export function currentCaller(): Caller {
  const context = currentContext<Caller>();
  let known = context.run && (context as Caller);
  // A server or timer that a finished step has left behind works for whoever called that step.
  while (known?.attempt && known.scope.isClosing && signalOf(known)?.aborted === false)
    known = known.attempt.parent;
  if (known && !(known.run.ending.phase === "ended" && known.run.ending.isClean)) return known;
  const run = currentRun();
  if (!run || run.isImplicit) return implicitOwner(currentHost());
  return {
    run,
    scope: run.frames.at(-1)?.scope ?? run.scope,
    isCleanup: run === importedDuringCleanup,
  };
}

/** Fires when the caller should stop. Cleanup is never stopped, except by a step of its own. */
export function signalOf({ run, attempt, isCleanup }: Caller): AbortSignal | undefined {
  if (isCleanup) return undefined;
  return attempt ? attempt.controller.signal : run.abortSignal();
}

/** Fails the caller's step or run with an error that no code is waiting for. */
export function failCaller({ run, attempt }: Caller, error: unknown): void {
  if (attempt) attempt.controller.abort(error);
  else if (!run.isImplicit) handleUncaught(run, error);
  else if (isTestRunner()) failTest(run, error);
  // A `runMain` that the script has called since then must clean up too.
  else handleUncaught(primaryRunOf(run.settings.host) ?? run, error);
}

/** Under `bun test` the process is the runner's. An error fails the test that is running. */
function failTest({ settings }: Owner["run"], error: unknown): void {
  const { signal, command, timedOut } = Object(error) as Partial<CommandError>;
  // The test that timed out has failed already, and the one that runs now is not to blame.
  if (signal === "SIGTERM" && !timedOut)
    settings.host.print(2, textOf(settings).jobEndedByTestRunner(command as string));
  else reportError(error);
}

/** Gives an error the frames of the script, in place of those of the kit and the event loop. */
export function placeAt<E extends Error>(error: E, ...sites: (Site | undefined)[]): E {
  // A site's first two lines are its heading, and the function of the kit that the script called.
  const lines = sites.flatMap((site) => site?.stack?.split("\n").slice(2) ?? []);
  const frames = framesOutsideKit(lines.join("\n"));
  error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
  const { file, line, column } = placeOf(error) ?? {};
  // Bun 1.4.5 takes the source that it prints from these properties, and not from `stack`.
  const place = { sourceURL: file, line, column, originalLine: line, originalColumn: column };
  for (const [key, value] of Object.entries(place))
    Object.defineProperty(error, key, { value, writable: true, configurable: true });
  return error;
}
