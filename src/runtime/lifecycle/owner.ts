import { isTrackingCallers, withContext } from "../../system/host/context.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { shared } from "../../system/host/shared.js";
import type { Run } from "./run.js";
import type { Scope } from "./scope.js";

/**
 * The scope that a resource belongs to, with that scope's run. These fields are part of the async
 * context.
 */
export interface Owner {
  readonly run: Run;
  readonly scope: Scope;
  /** Set for code that cleans up, whose commands must run although the run is over. */
  readonly isCleanup?: boolean;
  readonly stepDefaults?: StepDefaults | undefined;
}

/** The `cwd` and `env` options of the steps around some code. They apply to the children that it starts. */
export interface StepDefaults {
  /** An absolute path. */
  readonly cwd?: string | undefined;
  readonly env?: Readonly<Record<string, string | undefined>> | undefined;
}

/** The functions that `curtaincall/script` sets. */
export const hooks = shared<{
  /** Has CI hide a run's secrets before any hook prints one. */
  before?: (info: RunInfo) => void;
  /** Fails a run whose job failed in its last moment, before cleanup takes the work for done. */
  afterWork?: (run: Run) => Promise<unknown> | undefined;
}>("hooks", {});

/** Calls an author's code. Whatever it starts, even much later, belongs to `owner`. */
export function asOwner<T>(owner: Owner, code: () => T): T {
  if (!isTrackingCallers()) return code();
  const { info } = owner.run;
  hooks.before?.(info);
  const context = { host: info.host, attempt: undefined, isCleanup: false, ...owner };
  return withContext(context, () => {
    const result = code();
    // A `$` command starts when its `then` is called. Start a returned command here, inside the
    // context. Otherwise it would start when the kit awaits it, and would not belong to `owner`.
    if (result instanceof Promise && result.constructor !== Promise)
      result.then(undefined, () => {});
    return result;
  });
}
