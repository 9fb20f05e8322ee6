import { framesOutsideKit, placeOf, setPlace } from "../core/render/thrown.js";
import { currentRun, primaryRunOf } from "../runtime/lifecycle/current.js";
import { hooks, type Owner } from "../runtime/lifecycle/owner.js";
import { handleUncaught } from "../runtime/lifecycle/shutdown.js";
import { implicitOwner } from "../runtime/main/implicit.js";
import { currentContext, trackCallers } from "../system/host/context.js";
import { currentHost } from "../system/host/host.js";
import { isTestRunner } from "../system/os/test-runner.js";
import { annotate, maskSecrets } from "./ci.js";
import type { Prefixer } from "./prefix.js";
import type { CommandError } from "./result.js";
import { textOf } from "./text.js";

/** One attempt of a step. */
export interface Attempt {
  /** Aborted when the attempt fails, times out, or is cancelled from outside. */
  readonly controller: AbortController;
  /** The step or run from which `step` was called. */
  readonly parent: Caller;
  /** The errors that the attempt's cleanup has thrown so far. */
  readonly failures: unknown[];
  /** The step's name, as the script gave it. */
  readonly name: string;
  /** The stack of the call to `step`. */
  readonly site: Site;
  /** Whether the attempt's output is in a group that the CI log shows collapsed. */
  readonly isFolded: boolean;
}

/**
 * A call site in the user's script. It is a `new Error()` made in the kit's function that the
 * script called. The stack is read only after a failure.
 */
export type Site = Pick<Error, "stack">;

/**
 * The run, scope and step that the calling code belongs to. These fields are part of the async
 * context.
 */
export interface Caller extends Owner {
  readonly attempt?: Attempt | undefined;
  /** Set inside `parallel`, where a step's output has to be told from the others'. */
  readonly prefixer?: Prefixer | undefined;
}

trackCallers();
hooks.before = maskSecrets;

/**
 * The run that was cleaning up when this module loaded, if there was one. Its cleanup code imported
 * this module, and so started before callers were tracked. Its commands must still count as
 * cleanup.
 */
const importedDuringCleanup = currentRun()?.ending.phase === "cleaning" ? currentRun() : undefined;

/**
 * The caller in a script with no `runMain`. On GitHub, Bun would print an annotation for an uncaught
 * error. The implicit run catches such errors first, so it has to print the annotation itself.
 */
function implicitCaller(): Caller {
  const owner = implicitOwner(currentHost());
  owner.run.beforeReport ??= (error) =>
    error instanceof Error && annotate(owner.run.info, error.name, error);
  return owner;
}

/** The step or run that the calling code belongs to. */
export function currentCaller(): Caller {
  const context = currentContext<Caller>();
  let known = context.run && (context as Caller);
  // A step that has succeeded may leave a server or timer behind. The commands of such code belong
  // to the step's own caller.
  while (known?.attempt && known.scope.isClosing && signalOf(known)?.aborted === false)
    known = known.attempt.parent;
  // The code of a step that has failed starts nothing more, even after its run has succeeded.
  if (known?.attempt && signalOf(known)?.aborted) return known;
  if (known && !(known.run.ending.phase === "ended" && known.run.ending.isClean)) return known;
  const run = currentRun();
  if (!run || run.isImplicit) return implicitCaller();
  return {
    run,
    scope: run.frames.at(-1)?.scope ?? run.scope,
    isCleanup: run === importedDuringCleanup,
  };
}

/**
 * The signal that tells the caller to stop. Cleanup code has none, because it must run after an
 * interruption. A step inside cleanup code does have its own signal.
 */
export function signalOf({ run, attempt, isCleanup }: Caller): AbortSignal | undefined {
  if (isCleanup) return undefined;
  return attempt ? attempt.controller.signal : run.abortSignal();
}

/** Fails the caller's step or run with an error that no code is waiting for. */
export function failCaller({ run, attempt }: Caller, error: unknown): void {
  if (attempt) attempt.controller.abort(error);
  else if (!run.isImplicit) handleUncaught(run, error, true);
  else if (isTestRunner()) failTest(run, error);
  // If the script has called `runMain` since the implicit run began, the error goes to that run, so
  // that it cleans up too.
  else handleUncaught(primaryRunOf(run.info.host) ?? run, error, true);
}

/** Fails only the running test. Under `bun test`, ending the process would end the test runner. */
function failTest({ info }: Owner["run"], error: unknown): void {
  const { signal, command, timedOut } = Object(error) as Partial<CommandError>;
  // The runner sends SIGTERM to the children of a test that times out. That test has failed
  // already, and the test that is running now is not to blame.
  if (signal === "SIGTERM" && !timedOut)
    info.host.print(2, textOf(info).jobEndedByTestRunner(command as string));
  else reportError(error);
}

/**
 * Replaces an error's stack with the script's own frames, without those of the kit and the event
 * loop.
 */
export function placeAt<E extends Error>(error: E, ...sites: (Site | undefined)[]): E {
  // Skip each stack's first two lines: the heading, and the kit's function that the script called.
  const lines = sites.flatMap((site) => site?.stack?.split("\n").slice(2) ?? []);
  const frames = framesOutsideKit(lines.join("\n"));
  error.stack = [`${error.name}: ${error.message}`, ...frames].join("\n");
  setPlace(error, placeOf(error));
  return error;
}
