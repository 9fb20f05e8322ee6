import { currentRun } from "../lifecycle/current.js";
import { type Owner, ownership } from "../lifecycle/owner.js";
import { handleUncaught } from "../lifecycle/shutdown.js";
import { maskSecrets } from "./ci.js";
import type { Prefixer } from "./prefix.js";
import { crash, standaloneOwner } from "./standalone.js";
import { AsyncVariable } from "./variable.js";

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
  /** Set inside `parallel`, where its output has to be told from the others'. */
  readonly prefixer: Prefixer | undefined;
  /** Whether its output is in a group that the log shows closed. */
  readonly isFolded: boolean;
}

/** A place in the script, captured when it is passed. */
export interface Site {
  stack?: string;
}

/** Whom the calling code works for. */
export interface Caller extends Owner {
  readonly attempt?: Attempt | undefined;
}

/** Follows the caller through every `await` and callback. */
export const callers = new AsyncVariable<Caller>();

const outer = ownership.enter;
ownership.enter = (owner, code) => {
  maskSecrets(owner.run.settings);
  return callers.run(owner, () => {
    const result = outer ? outer(owner, code) : code();
    // A command that is returned would otherwise start when the kit awaits it, on nobody's behalf.
    if (result instanceof Promise && result.constructor !== Promise)
      result.then(undefined, () => {});
    return result;
  });
};

/** The run that was already cleaning up when this loaded: the import itself was part of that. */
const importedDuringCleanup = currentRun()?.ending.phase === "cleaning" ? currentRun() : undefined;

/** The step or run that the calling code belongs to. */
export function currentCaller(): Caller {
  let known = callers.get();
  // A server or timer that a finished step has left behind works for whoever called that step.
  while (known?.attempt && known.scope.isClosing && signalOf(known)?.aborted === false)
    known = known.attempt.parent;
  if (known && !(known.run.ending.phase === "ended" && known.run.ending.isClean)) return known;
  const run = currentRun();
  if (!run) return standaloneOwner();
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
  else if (run === standaloneOwner().run) crash(error);
  else handleUncaught(run, error);
}

/** Notes the frames above `callee`. */
export function captureSite(callee: (...args: never[]) => unknown): Site {
  const site = {};
  Error.captureStackTrace(site, callee);
  return site;
}

/** Gives an error the frames of the script, in place of those of the event loop. */
export function placeAt<E extends Error>(error: E, ...sites: (Site | undefined)[]): E {
  const frames = sites.flatMap((site) => site?.stack?.split("\n").slice(1) ?? []);
  error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
  return error;
}
