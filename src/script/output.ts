import { isInCleanup } from "../runtime/resources/skipped.js";
import type { Host, Stream } from "../system/host/host.js";
import { terminalUses } from "../system/host/terminal-use.js";
import { streamOf } from "../system/os/streams.js";
import { descriptors, writeFully } from "../system/os/write.js";
import { stages } from "../system/process/output.js";
import type { Caller } from "./context.js";
import type { ChunkReader, Sink } from "./streams.js";

/** How many mebibytes a quiet command may write on one stream before it is stopped. */
export const CAPTURE_MIB = 100;
/** How many mebibytes of a stream are kept for the result when the stream is also printed. */
export const KEEP_MIB = 8;
const NEWLINE = 10;
const TAIL_BYTES = 65_536;

/** Keeps a stream's bytes up to a limit, and beyond that only its end. */
export class Recording implements Sink {
  isComplete = true;
  private chunks: Uint8Array[] = [];
  private size = 0;
  private whole: Buffer | undefined;
  private limit: number;

  constructor(mebibytes: number) {
    this.limit = Math.max(mebibytes * 2 ** 20, TAIL_BYTES);
  }

  write(chunk: Uint8Array): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
    if (this.size <= this.limit) return;
    this.isComplete = false;
    this.limit = TAIL_BYTES;
    while (this.size - (this.chunks[0] as Uint8Array).length >= TAIL_BYTES) {
      this.size -= (this.chunks.shift() as Uint8Array).length;
    }
  }

  /** Every byte that was kept. Call this only once the stream has ended. */
  bytes(): Buffer {
    this.whole ??= Buffer.concat(this.chunks);
    this.chunks = [this.whole];
    return this.whole;
  }

  /**
   * The end of the stream as text. A first line that was cut is left out, because it may hold half
   * a secret, which masking would not recognise. `next` is a chunk that is not written yet, and is
   * added whole.
   */
  tail(next: Uint8Array = new Uint8Array()): string {
    const chunks = [next];
    let size = 0;
    for (let at = this.chunks.length - 1; at >= 0 && size <= TAIL_BYTES; at--) {
      chunks.unshift(this.chunks[at] as Uint8Array);
      size += (chunks[0] as Uint8Array).length;
    }
    const text = Buffer.concat(chunks)
      .subarray(-(TAIL_BYTES + next.length))
      .toString();
    return size > TAIL_BYTES || !this.isComplete ? text.slice(text.indexOf("\n") + 1) : text;
  }
}

function ownStream(host: Host, stream: Stream): Sink {
  return {
    write(chunk) {
      if (host.write) return host.write(stream, chunk);
      host.isMidLine = chunk.at(-1) !== NEWLINE;
      // While a spinner or prompt is drawn, write through the stream. The terminal manager
      // intercepts the stream's writes and makes room for them.
      if (terminalUses.watchers.size > 0 && host.isTerminal(stream))
        return streamOf(stream).write(chunk);
      // The reader of a pipe, such as `tee`, may print on the terminal too.
      if (stream === 1)
        stages.makeRoom?.(
          1,
          () => {},
          () => "",
        );
      return writeFully(stream === 1 ? descriptors.output : 2, chunk);
    },
  };
}

/** Drops the output once its reader has gone or its terminal has closed. */
function whileRead(sink: Sink): Sink {
  let isGone = false;
  return {
    ...sink,
    async write(chunk) {
      try {
        if (!isGone) await sink.write(chunk);
      } catch (error) {
        isGone = ["EPIPE", "EIO"].includes(Object(error).code);
        if (!isGone) throw error;
      }
    },
  };
}

/**
 * A sink that copies a command's output to this program's own stdout or stderr. Cleanup has to finish
 * even if nobody reads it, as when Ctrl-C has ended `tee` too.
 */
export function passOn(caller: Caller, stream: Stream): Sink {
  const sink = caller.prefixer?.sink(stream) ?? ownStream(caller.run.info.host, stream);
  return isInCleanup(caller) ? whileRead(sink) : sink;
}

/**
 * Copies a stream into sinks. If a sink fails, its error goes to `onWriteError`. The stream is then
 * closed, so that the process which writes it stops too.
 */
export async function pump(
  reader: ChunkReader,
  sinks: readonly Sink[],
  onWriteError: (error: unknown) => void,
): Promise<void> {
  // A read fails only if the reader was cancelled.
  const read = () => reader.read().catch(() => ({ value: undefined }));
  try {
    for (let next = await read(); next.value; next = await read()) {
      for (const sink of sinks) await sink.write(next.value);
    }
  } catch (error) {
    onWriteError(error);
    await reader.cancel().catch(() => {});
  } finally {
    for (const sink of sinks) sink.end?.();
  }
}

/**
 * A reader of bytes that are already in memory. It avoids the time that real streams take to load.
 */
export function readerOf(bytes: Uint8Array): ChunkReader {
  const chunks = bytes.length > 0 ? [bytes] : [];
  return { read: async () => ({ value: chunks.pop() }), cancel: async () => {} };
}
