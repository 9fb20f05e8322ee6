import { pendingOutput } from "../host/flush.js";
import type { Host, Stream } from "../host/host.js";
import { isHungUp, streamOf } from "../host/streams.js";
import { PIPE_BUF } from "../host/write.js";
import type { DirectOutput } from "../process/output.js";

// In CI, stdout and stderr are the same pipe. When that pipe is full, a write can stop in the
// middle of a line, and the other stream's next line would land inside it. So this file writes
// whole lines.

/** A longer line is broken, so that output without line ends takes constant memory. */
const LONGEST_LINE = 65_536;
const NEWLINE = 10;

/** Where the lines of parallel steps go. */
export interface LineOutput extends DirectOutput {
  readonly host: Host;
}

/** Gathers text into whole lines. It gives them as one text, in which each line ends with a newline. */
export class Lines {
  private readonly decoder = new TextDecoder();
  /** The line that is not complete yet. */
  rest = "";

  /** Gives the lines that this chunk completes. */
  add(chunk: string | Uint8Array): string {
    const added = typeof chunk === "string" ? chunk : this.decoder.decode(chunk, { stream: true });
    const text = this.rest + added;
    const lines = text.slice(0, text.lastIndexOf("\n") + 1);
    let rest = text.slice(lines.length);
    // Of a progress bar that is redrawn again and again, only the last states matter.
    if (rest.length > LONGEST_LINE)
      rest = rest.slice(Math.max(rest.lastIndexOf("\r", rest.length - 2), 0));
    this.rest = rest.length > LONGEST_LINE ? "" : rest;
    return rest.length > LONGEST_LINE ? `${lines}${rest}\n` : lines;
  }

  /** Gives the unfinished line, if there is one. */
  end(): string {
    const rest = this.rest + this.decoder.decode();
    this.rest = "";
    return rest && `${rest}\n`;
  }
}

/** Prints lines, and returns once they are delivered, as `console.log` does. */
export function printLines(output: LineOutput, stream: Stream, lines: string): void {
  if (lines === "") return;
  if (output.host.write) output.host.print(stream, lines.slice(0, -1));
  // `console` ignores a closed pipe. Write to the stream instead, which reports EPIPE.
  else if (isHungUp(stream)) output.write(stream, lines);
  else output.print(stream, lines.slice(0, -1));
}

/**
 * Groups lines into pieces of at most `PIPE_BUF` bytes, which a pipe writes atomically. A longer
 * line gets a piece to itself.
 */
function* piecesOf(lines: string): Generator<Buffer> {
  const bytes = Buffer.from(lines);
  for (let start = 0; start < bytes.length; ) {
    const last = bytes.lastIndexOf(NEWLINE, start + PIPE_BUF - 1);
    const end = (last >= start ? last : bytes.indexOf(NEWLINE, start)) + 1;
    yield bytes.subarray(start, end);
    start = end;
  }
}

/**
 * Prints lines as fast as the pipe's reader takes them. Only a line longer than `PIPE_BUF` blocks
 * the event loop.
 */
export async function sendLines(output: LineOutput, stream: Stream, lines: string): Promise<void> {
  if (output.host.write) return printLines(output, stream, lines);
  const target = streamOf(stream);
  for (const piece of piecesOf(lines)) {
    // Wait until the stream's buffer is empty. Otherwise the stream would join this piece to
    // another command's piece, and the write would not be atomic.
    for (let busy = pendingOutput(target); busy; busy = pendingOutput(target)) await busy;
    if (piece.length > PIPE_BUF) printLines(output, stream, piece.toString());
    else output.write(stream, piece.toString());
  }
  await pendingOutput(target);
}
