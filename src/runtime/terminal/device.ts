import type { Stream } from "../../system/host/host.js";
import { displayStream } from "../../system/host/interactive.js";
import { writeSome } from "../../system/os/files.js";
import { streamOf } from "../../system/os/streams.js";
import { isBareTerminal, withHandle } from "../../system/os/tty-handle.js";
import { currentRunInfo } from "../lifecycle/current.js";

/**
 * The stream on which questions and animations are drawn. It is stdout only if the program has
 * asked for that and stdout is a terminal, because nobody would see a question in a file.
 */
export function drawnStream(): Stream {
  const info = currentRunInfo();
  return displayStream(info) === 1 && info.host.isTerminal(1) ? 1 : 2;
}

/** Writes text to stdout or stderr. */
export function writeTo(stream: Stream, text: string): void {
  if (!isBareTerminal(stream)) {
    streamOf(stream).write(text);
    return;
  }
  let rest = new TextEncoder().encode(text);
  try {
    while (rest.length > 0) rest = rest.subarray(writeSome(stream, rest));
  } catch {
    // The terminal is full or has closed. The stream can wait for it, or report the error.
    streamOf(stream).write(rest);
  }
}

/** The size that a stream's terminal reports. */
export function windowSize(stream: Stream): { readonly columns: number; readonly rows: number } {
  const size: [number, number] = [0, 0];
  withHandle(stream, (handle) => handle.getWindowSize(size));
  return size[0] > 0 ? { columns: size[0], rows: size[1] } : streamOf(stream);
}
