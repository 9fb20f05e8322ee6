import type { Level } from "../command/level.js";
import { report, windDown } from "./aftermath.js";
import { contextOf } from "./context.js";
import { settle } from "./ending.js";
import { outcomeOf } from "./outcome.js";
import type { Frame, Run } from "./run.js";
import type { Task } from "./waiter.js";

// The one shutdown routine: a function for each state, which ends by entering the next. None is
// `async`, because every run passes through here and those are slow to compile.

/** `running`, and then `settling` or `unwinding`. Resolves once the run has `ended`. */
export function supervise(run: Run, work: () => unknown): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  run.ended = promise;
  run.onEnded = resolve;
  run.host.runs.push(run);
  run.proceed = () => {
    run.proceed = undefined;
    setImmediate(cleanUp, run);
  };
  const returned = () => {
    settle(run.ending);
    run.proceed?.();
  };
  const threw = (error: unknown) => {
    // After a signal, a hook's error is nearly always its effect: a child that died of it too.
    if (run.ending.phase === "running") settle(run.ending, outcomeOf(error, run.host));
    else if (!run.ending.signal && !run.isEcho(error)) run.fail(error);
    run.proceed?.();
  };
  try {
    Promise.resolve(work()).then(returned, threw);
  } catch (error) {
    threw(error);
  }
  return promise;
}

/** `cleaning`. */
function cleanUp(run: Run): void {
  const { ending } = run;
  const from = ending.phase;
  ending.phase = "cleaning";
  const isAlone = ending.isClean && !run.displays && run.host.runs.length === 1;
  const nested = isAlone ? undefined : windDown(run, from);
  if (nested) nested.then(() => release(run, run.frames.length - 1));
  else release(run, run.frames.length - 1);
}

function callCleanup(run: Run, frame: Frame, { command, path }: Level): Promise<void> | undefined {
  const context = Object.assign(contextOf(run, frame), { outcome: run.ending.outcome });
  const action = () => command.cleanup?.(context as never);
  return run.start({ name: (m) => m.cleanupTask(path.join(" ")), action });
}

/** From `depth` up to the root: each command's `cleanup`, then what it holds, last first. */
function release(run: Run, depth: number): unknown {
  for (let frame = run.frames[depth]; frame; ) {
    let wait: Promise<void> | undefined;
    if (frame.needsCleanup) {
      frame.needsCleanup = false;
      wait = callCleanup(run, frame, frame.level);
    } else if (frame.held?.length) {
      wait = run.start(frame.held.pop() as Task);
    } else {
      frame.held = null;
      frame = run.frames[--depth];
    }
    if (wait) return wait.then(() => release(run, depth));
  }
  // A signal that came during a busy cleanup is still waiting to be heard.
  return run.hasWork ? setImmediate(conclude, run) : conclude(run);
}

/** `reporting`, if there is anything to report or to wait for. */
function conclude(run: Run): void {
  if (run.ending.isClean && !run.waiter && !run.displays && !run.host.flush) end(run);
  else report(run).finally(() => end(run));
}

/** `ended`. */
function end(run: Run): void {
  const { host } = run;
  run.ending.phase = "ended";
  run.waiter?.close();
  host.runs.splice(host.runs.indexOf(run), 1);
  if (run.hasWork) host.watch?.(-1);
  run.onEnded?.();
}
