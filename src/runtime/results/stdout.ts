import type { MaybePromise } from "../../async.js";
import { divertStdout, writeResult } from "../../system/process/stdout.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";

/** Writes lines of a result. A slow reader gives a promise, and one that has left is an EPIPE error. */
export type WriteResult = (text: string) => MaybePromise<void>;

function isInsideClaim({ caller, info }: Run): boolean {
  return caller?.info.host === info.host && (caller.hasStdout || isInsideClaim(caller));
}

/** The way to stdout for a run's result. Inside a run that has claimed stdout, it is ordinary output. */
export function resultWriter(run: Run): WriteResult {
  const { host } = run.info;
  if (isInsideClaim(run)) return (text) => host.print(1, text.slice(0, -1));
  return (text) => writeResult(host, text);
}

/** The same, and sends all other output to stderr until the run has ended. */
export function claimStdout(run: Run): WriteResult {
  const { host } = run.info;
  // The program's own run never gives stdout back: a late timer must not add to the result.
  const isForGood = runsOf(host).mainRun === run;
  const release = divertStdout(host, isForGood);
  run.hasStdout = true;
  if (!isForGood) run.ended.promise.then(release);
  return resultWriter(run);
}
