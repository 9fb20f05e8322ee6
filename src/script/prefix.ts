import type { Stream } from "../host/host.js";
import type { OutputSink } from "../process/console.js";
import { type LineOutput, Lines, printLines, sendLines } from "./lines.js";
import type { Sink } from "./streams.js";

/** Puts a step's name before each line of its output. */
export class Prefixer implements OutputSink {
  readonly label: string;
  private readonly output: LineOutput;
  private readonly own = { 1: new Lines(), 2: new Lines() };
  private isOpen = true;

  /** The caller has already passed `label` through `quoted`. */
  constructor(output: LineOutput, label: string) {
    this.output = output;
    this.label = label;
  }

  /**
   * A sink for one stream of a child. It has its own buffer, so that unfinished lines from
   * different children never mix.
   */
  sink(stream: Stream): Sink {
    const lines = new Lines();
    return {
      write: (chunk) => sendLines(this.output, stream, this.labelled(lines.add(chunk))),
      end: () => this.show(stream, lines.end()),
    };
  }

  private labelled(lines: readonly string[]): string[] {
    // GitHub recognises `::add-mask::` only at the start of a line. With a prefix, the line would
    // print the secret that it was meant to hide.
    return lines.map((line) =>
      line.startsWith("::add-mask::")
        ? line
        : `[${this.label}] ${line.replace(/\r$/, "").split("\r").at(-1)}`,
    );
  }

  private show(stream: Stream, lines: readonly string[]): void {
    printLines(this.output, stream, this.labelled(lines));
  }

  /** Takes what the step's own code prints. */
  write(stream: Stream, chunk: string | Uint8Array): void {
    this.show(stream, this.own[stream].add(chunk));
    if (!this.isOpen) this.end();
  }

  /** Prints any unfinished line. */
  end(): void {
    this.isOpen = false;
    for (const stream of [1, 2] as const) this.show(stream, this.own[stream].end());
  }
}
