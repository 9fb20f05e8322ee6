import type { Host, Stream } from "../system/host/host.js";
import { pendingOutput } from "../system/os/flush.js";
import { roomIn } from "../system/os/pipe-room.js";
import { isHungUp, streamOf } from "../system/os/streams.js";
import { PIPE_BUF } from "../system/os/write.js";
import type { DirectOutput } from "../system/process/output.js";

// In CI, stdout and stderr are the same pipe. When that pipe is full, a write can stop in the
// middle of a line, and the other stream's next line would land inside it. So this file writes
// whole lines.

/** A longer line is broken, so that output without line ends takes constant memory. */
const LONGEST_LINE = 65_536;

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

/** The lines from `start` that fit in `room` bytes, or the first line alone if it is longer. */
function pieceOf(lines: string, start: number, room: number): string {
  const within = (length: number) => {
    const last = lines.lastIndexOf("\n", start + length - 1);
    return lines.slice(start, (last >= start ? last : lines.indexOf("\n", start)) + 1);
  };
  const piece = within(room);
  const excess = Buffer.byteLength(piece) - room;
  // A character takes from one to three bytes, so either of these lengths fits.
  return excess > 0 ? within(Math.max(piece.length - excess, Math.floor(room / 3))) : piece;
}

/**
 * Prints lines as fast as the pipe's reader takes them, in pieces that the pipe takes whole. Only a
 * line longer than `PIPE_BUF` can block the event loop.
 */
export async function sendLines(output: LineOutput, stream: Stream, lines: string): Promise<void> {
  if (output.host.write) return printLines(output, stream, lines);
  const target = streamOf(stream);
  for (let start = 0; start < lines.length; ) {
    // Wait until the stream's buffer is empty. Otherwise the stream would join this piece to
    // another command's piece, and the write would not be atomic.
    for (let busy = pendingOutput(target); busy; busy = pendingOutput(target)) await busy;
    const room = lines.length > PIPE_BUF ? roomIn(stream) : PIPE_BUF;
    const piece = pieceOf(lines, start, room);
    if (Buffer.byteLength(piece) > room) printLines(output, stream, piece);
    else output.write(stream, piece);
    start += piece.length;
  }
  await pendingOutput(target);
}
