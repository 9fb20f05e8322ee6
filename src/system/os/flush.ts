import type { FileSink } from "bun";

/**
 * Returns a promise that settles when a standard stream has delivered its output, or `undefined` if
 * nothing is pending. Bun reports no buffered length and answers an empty write at once, so this
 * asks the internal sink behind the stream. If a version of Bun has no such sink, it calls
 * `otherwise`.
 */
export function pendingOutput(stream: NodeJS.WriteStream, otherwise?: () => unknown): unknown {
  const key = Object.getOwnPropertySymbols(stream).find(
    (it) => it.description === "kWriteStreamFastPath",
  );
  const sink = key && (Reflect.get(stream, key) as Partial<FileSink> | undefined);
  const result = stream.writable && (sink?.flush ? sink.flush() : otherwise?.());
  return result instanceof Promise ? result : undefined;
}

/** Waits until `process.stdout` and `process.stderr` have delivered everything, or cannot. */
export async function flushStreams(): Promise<void> {
  for (const stream of [process.stdout, process.stderr]) {
    const end = () => new Promise((resolve) => stream.end(() => resolve(null)));
    await pendingOutput(stream, end);
    // The sink knows nothing of output that waits in the stream's own buffer.
    if (stream.writable && stream.writableLength > 0) await end();
  }
}
