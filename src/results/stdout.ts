import type { MaybePromise } from "../async.js";
import type { Host } from "../host/host.js";
import { openLibc } from "../host/libc.js";
import { writeFully } from "../host/write.js";
import { divertMethods, divertStream } from "./methods.js";

/** The one way left to stdout, once all other output goes to stderr. */
export interface Stdout {
  /** A slow reader gives a promise. One that has left is an EPIPE error. */
  write(text: string): MaybePromise<void>;
  /** Gives stdout back to everybody. */
  restore(): void;
}

/** A host that can do this by itself, as the stand-in of `invoke` does. */
export interface DivertingHost extends Host {
  divertStdout?(): Stdout;
}

const encoder = new TextEncoder();

/** Sends all that is written to stdout to stderr, by whatever means, and keeps stdout for the caller. */
export function divertStdout(host: DivertingHost): Stdout {
  if (host.divertStdout) return host.divertStdout();
  const libc = openLibc({
    dup: { args: ["i32"], returns: "i32" },
    dup2: { args: ["i32", "i32"], returns: "i32" },
    close: { args: ["i32"], returns: "i32" },
  });
  const saved = libc?.dup(1) ?? -1;
  const isMoved = saved >= 0 && libc?.dup2(2, 1) === 1;
  const undo: (() => unknown)[] = isMoved
    ? [() => [libc.dup2(saved, 1), libc.close(saved)]]
    : divertMethods();
  if (!isMoved || host.isBuffering?.()) undo.push(divertStream());
  return {
    write: (text) => writeFully(isMoved ? saved : 1, encoder.encode(text)),
    restore: () => undo.forEach((each) => void each()),
  };
}

/** Stdout as it is, for a result that shares it with everything else. */
export function sharedStdout(host: Host): Stdout {
  const write = (text: string) => {
    // At a terminal, whatever is drawn there watches `console` to make room.
    if (host.write || host.isTerminal(1)) return host.print(1, text.slice(0, -1));
    return writeFully(1, encoder.encode(text));
  };
  return { write, restore() {} };
}
