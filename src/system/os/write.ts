import type { MaybePromise } from "../../async.js";
import { shared } from "../host/shared.js";
import { nodeFs, writeSome } from "./files.js";
import { writeEventsOf } from "./streams.js";

/** The descriptors for ordinary output and for results. They differ while stdout is diverted. */
export const descriptors = shared("descriptors", { output: 1, results: 1 });

/** The largest write that a pipe with room takes atomically and without blocking. */
export const PIPE_BUF = process.platform === "linux" ? 4096 : 512;

/**
 * Whether a small write would return at once. Without `poll` the answer is yes, so the write is
 * tried.
 */
function hasRoom(fd: number): boolean {
  return writeEventsOf(fd) !== 0;
}

async function writeLater(fd: number, bytes: Uint8Array): Promise<void> {
  for (let sent = 0; sent < bytes.length; ) {
    sent += await new Promise<number>((resolve, reject) => {
      nodeFs().write(fd, bytes, sent, bytes.length - sent, null, (error, count) => {
        if (error?.code === "EAGAIN") setTimeout(resolve, 1, 0);
        else if (error) reject(error);
        else resolve(count);
      });
    });
  }
}

/**
 * Writes all the bytes to a descriptor, synchronously if that cannot block. Otherwise it returns a
 * promise, so that a slow reader never keeps a signal from being handled. It avoids
 * `process.stdout`, which is slow to build.
 */
export function writeFully(fd: number, bytes: Uint8Array): MaybePromise<void> {
  let sent = 0;
  try {
    if (bytes.length <= PIPE_BUF && hasRoom(fd)) sent = writeSome(fd, bytes);
  } catch (error) {
    if ((error as { code?: string }).code !== "EAGAIN") throw error;
  }
  return sent < bytes.length ? writeLater(fd, bytes.subarray(sent)) : undefined;
}
