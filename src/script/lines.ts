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

/** Where the lines of parallel steps go. */
export interface LineOutput extends DirectOutput {
  readonly host: Host;
}

/** Gathers text into whole lines. */
export class Lines {
  private readonly decoder = new TextDecoder();
  /** The line that is not complete yet. */
  rest = "";

  /** Gives the lines that this chunk completes. */
  add(chunk: string | Uint8Array): string[] {
    const text = typeof chunk === "string" ? chunk : this.decoder.decode(chunk, { stream: true });
    const lines = (this.rest + text).split("\n");
    let rest = lines.pop() as string;
    // Of a progress bar that is redrawn again and again, only the last states matter.
    if (rest.length > LONGEST_LINE)
      rest = rest.slice(Math.max(rest.lastIndexOf("\r", rest.length - 2), 0));
    if (rest.length > LONGEST_LINE) lines.push(rest);
    this.rest = rest.length > LONGEST_LINE ? "" : rest;
    return lines;
  }

  /** Gives the unfinished line, if there is one. */
  end(): string[] {
    const rest = this.rest + this.decoder.decode();
    this.rest = "";
    return rest ? [rest] : [];
  }
}

/** Prints lines, and returns once they are delivered, as `console.log` does. */
export function printLines(output: LineOutput, stream: Stream, lines: readonly string[]): void {
  if (lines.length === 0) return;
  const text = lines.join("\n");
  if (output.host.write) output.host.print(stream, text);
  // `console` ignores a closed pipe. Write to the stream instead, which reports EPIPE.
  else if (isHungUp(stream)) output.write(stream, `${text}\n`);
  else output.print(stream, text);
}

/**
 * Groups lines into pieces of at most `PIPE_BUF` bytes, which a pipe writes atomically. A longer
 * line gets a piece to itself.
 */
function piecesOf(lines: readonly string[]): { lines: string[]; size: number }[] {
  const pieces: ReturnType<typeof piecesOf> = [];
  for (const line of lines) {
    const size = Buffer.byteLength(line) + 1;
    const last = pieces.at(-1);
    if (last && last.size + size <= PIPE_BUF) {
      last.lines.push(line);
      last.size += size;
    } else pieces.push({ lines: [line], size });
  }
  return pieces;
}

/**
 * Prints lines as fast as the pipe's reader takes them. Only a line longer than `PIPE_BUF` blocks
 * the event loop.
 */
export async function sendLines(
  output: LineOutput,
  stream: Stream,
  lines: readonly string[],
): Promise<void> {
  if (output.host.write) return printLines(output, stream, lines);
  const target = streamOf(stream);
  for (const piece of piecesOf(lines)) {
    // Wait until the stream's buffer is empty. Otherwise the stream would join this piece to
    // another command's piece, and the write would not be atomic.
    for (let busy = pendingOutput(target); busy; busy = pendingOutput(target)) await busy;
    if (piece.size > PIPE_BUF) printLines(output, stream, piece.lines);
    else output.write(stream, `${piece.lines.join("\n")}\n`);
  }
  await pendingOutput(target);
}
