import type { MaybePromise } from "../../async.js";
import type { Host } from "../host/host.js";
import { openLibc } from "../os/libc.js";
import { descriptors, writeFully } from "../os/write.js";
import { holdChildren } from "./children.js";
import { hold, type Release, releaseAll } from "./hold.js";
import { holdOutput, stages } from "./output.js";

/** A host that diverts its own stdout, as the stand-in of `invoke` does. */
export interface DivertingHost extends Host {
  divertStdout?(): Release;
  writeResult?(text: string): void;
}

const DESCRIPTOR_CALLS = {
  dup: { args: ["i32"], returns: "i32" },
  dup2: { args: ["i32", "i32"], returns: "i32" },
  close: { args: ["i32"], returns: "i32" },
} as const;

/** Points descriptor 2 at stdout for good, so that one reader gets both streams in order. */
export function joinStderrToStdout(): void {
  if (!stages.diversion) stages.isJoined = openLibc(DESCRIPTOR_CALLS)?.dup2(1, 2) === 2;
}

/**
 * Points descriptor 1 at stderr, and keeps the real stdout under another number. Returns the
 * function that undoes this, or `undefined` if it cannot be done.
 */
function moveDescriptor(): Release | undefined {
  const libc = openLibc(DESCRIPTOR_CALLS);
  const saved = libc?.dup(1) ?? -1;
  if (saved < 0 || libc?.dup2(2, 1) !== 1) return undefined;
  descriptors.results = saved;
  return () => {
    libc.dup2(saved, 1);
    libc.close(saved);
  };
}

function divert(host: Host, isForGood: boolean): Release {
  // If `process.stdout` were first built during the diversion, it would write to stderr ever after.
  // Building it is slow, so that is skipped when stdout will never be given back.
  const output = !isForGood || host.hasBuiltStreams?.() ? holdOutput() : undefined;
  const moved = moveDescriptor();
  const releases = moved ? [moved, output] : [output ?? holdOutput(), holdChildren()];
  stages.diversion = moved ? "descriptor" : "methods";
  descriptors.output = moved ? 1 : 2;
  return () => {
    stages.diversion = undefined;
    Object.assign(descriptors, { output: 1, results: 1 });
    releaseAll(releases)();
  };
}

/**
 * Sends all that is written to stdout to stderr, until the last holder releases it. Only `writeResult`
 * still reaches stdout. `isForGood` says that the caller will never release it.
 */
export function divertStdout(host: DivertingHost, isForGood: boolean): Release {
  return host.divertStdout?.() ?? hold("stdout", () => divert(host, isForGood));
}

/**
 * Writes whole lines to the real stdout, even while it is diverted. It returns a promise if the
 * reader is slow, and fails with EPIPE if the reader has closed the pipe.
 */
export function writeResult(host: DivertingHost, text: string): MaybePromise<void> {
  if (host.writeResult) return host.writeResult(text);
  // At a terminal, a spinner has to make room for it.
  if (!stages.diversion && host.isTerminal(1)) return host.print(1, text.slice(0, -1));
  return writeFully(descriptors.results, new TextEncoder().encode(text));
}
