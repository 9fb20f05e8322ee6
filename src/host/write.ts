import type { MaybePromise } from "../async.js";
import { openLibc } from "./libc.js";
import { shared } from "./shared.js";

const fs = process.getBuiltinModule("node:fs");

/** Where ordinary output goes. Under `--json` it is 2, where descriptor 1 itself cannot be changed. */
export const descriptors = shared("descriptors", { stdout: 1 });

/** A pipe that has room takes this much without blocking. */
const PIPE_BUF = process.platform === "linux" ? 4096 : 512;
const POLLOUT = 4;

let libc: { poll(request: Int32Array, count: number, timeout: number): number } | null | undefined;

function hasRoom(fd: number): boolean {
  if (libc === undefined)
    libc = openLibc({ poll: { args: ["ptr", "u64", "i32"], returns: "i32" } }) ?? null;
  return libc === null || libc.poll(new Int32Array([fd, POLLOUT]), 1, 0) > 0;
}

async function writeLater(fd: number, bytes: Uint8Array): Promise<void> {
  for (let sent = 0; sent < bytes.length; ) {
    sent += await new Promise<number>((resolve, reject) => {
      fs.write(fd, bytes, sent, bytes.length - sent, null, (error, count) => {
        if (error?.code === "EAGAIN") setTimeout(resolve, 1, 0);
        else if (error) reject(error);
        else resolve(count);
      });
    });
  }
}

/**
 * Writes to a descriptor, at once if it can. A slow reader gives a promise, and never blocks the event
 * loop, so a signal is still handled. It does without `process.stdout`, which is slow to build.
 */
export function writeFully(fd: number, bytes: Uint8Array): MaybePromise<void> {
  let sent = 0;
  try {
    if (bytes.length <= PIPE_BUF && hasRoom(fd)) sent = fs.writeSync(fd, bytes);
  } catch (error) {
    if ((error as { code?: string }).code !== "EAGAIN") throw error;
  }
  return sent < bytes.length ? writeLater(fd, bytes.subarray(sent)) : undefined;
}
