import type { Readable } from "node:stream";
import { close, hasPipes, openPipe } from "../system/os/files.js";
import type { ChunkReader } from "./streams.js";

/** The way from one output stream of a child to this process. */
export interface Channel {
  /** What `Bun.spawn` is given for that stream. */
  readonly option: number | "pipe";
  /**
   * Starts to read, once the child has started. `stream` is the child's own, such as `child.stdout`.
   * With `isBackground`, the reader does not keep this process alive until its `ref` is called.
   */
  open(stream: unknown, isBackground: boolean): ChunkReader;
  /** Gives up the channel, because the child could not be started. */
  discard(): void;
}

function toNodeStream(stream: ReadableStream<Uint8Array>): Readable {
  return process.getBuiltinModule("node:stream").Readable.fromWeb(stream as never);
}

let hasUnref: boolean | undefined;

/** Whether a pipe can be read in the background. That takes `unref`, which Bun does not document. */
export function canReadInBackground(): boolean {
  hasUnref ??= "unref" in toNodeStream(new Blob(["sample"]).stream()).destroy();
  return hasUnref;
}

/** A reader that does not keep the process alive. Only Node's streams offer that. */
function backgroundReader(stream: ReadableStream<Uint8Array>): ChunkReader {
  const readable = toNodeStream(stream);
  const handle = readable as { ref?(): void; unref?(): void };
  const chunks = readable[Symbol.asyncIterator]();
  return {
    read() {
      const next = chunks.next();
      // The stream counts these calls, and acts only when the count changes to or from zero.
      handle.ref?.();
      handle.unref?.();
      return next;
    },
    ref: () => handle.ref?.(),
    cancel: async () => void readable.destroy(),
  };
}

function streamReader(stream: unknown, isBackground: boolean): ChunkReader {
  const readable = stream as ReadableStream<Uint8Array>;
  return isBackground ? backgroundReader(readable) : readable.getReader();
}

/** Reads the end of a pipe, and closes that descriptor afterwards. */
function pipeReader(fd: number, isBackground: boolean): ChunkReader {
  const reader = streamReader(Bun.file(fd).stream(), isBackground);
  let isOpen = true;
  const closePipe = () => {
    if (isOpen) close(fd);
    isOpen = false;
  };
  return {
    async read() {
      const next = await reader.read();
      if (!next.value) closePipe();
      return next;
    },
    ref: () => reader.ref?.(),
    cancel: () => reader.cancel().finally(closePipe),
  };
}

/**
 * Makes a channel. It is a real pipe where the C library can make one. Bun's own `"pipe"` is a socket,
 * which a child cannot open as `/dev/stdout` or `/dev/stderr`.
 */
export function newChannel(): Channel {
  if (!hasPipes()) return { option: "pipe", open: streamReader, discard() {} };
  const { reader, writer } = openPipe();
  return {
    option: writer,
    open(_stream, isBackground) {
      close(writer);
      return pipeReader(reader, isBackground);
    },
    discard() {
      close(reader);
      close(writer);
    },
  };
}
