import { currentContext } from "../../system/host/context.js";
import type { Host } from "../../system/host/host.js";
import type { Owner, StepDefaults } from "../lifecycle/owner.js";

/** The `cwd` and `env` options of a child. */
interface Surroundings {
  readonly cwd?: string | undefined;
  readonly env?: Host["env"] | undefined;
}

/** The defaults of the step that is calling. A run's own `spawn` may be called from inside a step. */
export function stepDefaultsOf(owner: Owner): StepDefaults | undefined {
  return currentContext<Owner>().stepDefaults ?? owner.stepDefaults;
}

/**
 * A child's folder and variables inside a step that has its own. The child's `own` options come first,
 * then the step's, and then the `fallback`. A relative folder is relative to the step's.
 */
export function withStepDefaults(
  host: Host,
  step: StepDefaults | undefined,
  own: Surroundings,
  fallback: Surroundings = {},
): Surroundings {
  const cwd = step?.cwd
    ? process.getBuiltinModule("node:path").resolve(step.cwd, own.cwd ?? ".")
    : (own.cwd ?? fallback.cwd);
  if (!step?.env) return { cwd, env: own.env ?? fallback.env };
  const env = { ...(own.env ?? fallback.env ?? host.env) };
  for (const [name, value] of Object.entries(step.env)) {
    // A variable that only came along with `...process.env` was not chosen for this child.
    const isChosen = own.env?.[name] !== undefined && own.env[name] !== host.env[name];
    if (!isChosen) env[name] = value;
  }
  for (const name of Object.keys(env)) if (env[name] === undefined) delete env[name];
  return { cwd, env };
}
