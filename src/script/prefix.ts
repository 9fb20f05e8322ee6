import { onGitHub, withoutOldCommands } from "../core/render/safe.js";
import { usesColor } from "../system/host/color.js";
import type { Host, Stream } from "../system/host/host.js";
import type { RunInfo } from "../system/host/run-info.js";
import type { OutputSink } from "../system/process/console.js";
import { type LineOutput, Lines, printLines, sendLines } from "./lines.js";
import type { Sink } from "./streams.js";

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: they find escape codes
/** A carriage return, or a code that moves the cursor to the start of its line. */
const LINE_START = /\r|\x1b\[[01]?G/;
/** Every escape code but colours and links. These could move the cursor, or erase another step's lines. */
const CONTROL =
  /\x1b\[[0-?]*[ -/]*[@-ln-~]|\x1b\](?!8;)[^\x07\x1b]*(?:\x07|\x1b\\)|\x1b[ -/]*[0-Z^-~]|\f/g;
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: they find escape codes

/** A line that holds one of these, or a `CONTROL` code, needs more than its prefix. */
const SPECIAL = ["\r", "\f", "##[", "::add-mask::"];

/** The colours of the steps' names, in turn: cyan, magenta, blue, yellow and green. */
const COLORS = [36, 35, 34, 33, 32];

/** How one step's name is shown among those of its siblings. */
export interface PrefixStyle {
  /** The caller has already passed it through `quoted`. */
  readonly label: string;
  /** The width of the widest label. */
  readonly width: number;
  /** The step's place among its siblings, which chooses its colour. */
  readonly index: number;
}

/** A colour must not run on into another step's line. */
function withColorsEnded(line: string): string {
  return line.includes("\x1b[") ? `${line}\x1b[0m` : line;
}

/** What a terminal would be left showing of a line, if the line could affect only itself. */
function lastStateOf(line: string): string {
  const states = line.split(LINE_START).map((state) => state.replace(CONTROL, ""));
  return withColorsEnded(states.findLast((state) => Bun.stripANSI(state) !== "") ?? "");
}

/** Puts a step's name before each line of its output. */
export class Prefixer implements OutputSink {
  readonly label: string;
  private readonly info: RunInfo;
  private readonly output: LineOutput;
  private readonly prefixes: Record<Stream, string>;
  private readonly own = { 1: new Lines(), 2: new Lines() };
  /** The buffers of the step's own code and of its running children. */
  private readonly buffers = new Set([this.own[1], this.own[2]]);
  private isOpen = true;

  constructor(info: RunInfo, output: LineOutput, { label, width, index }: PrefixStyle) {
    this.info = info;
    this.output = output;
    this.label = label;
    const prefixFor = (stream: Stream) => {
      if (!info.host.isTerminal(stream)) return `[${label}] `;
      const color = COLORS[index % COLORS.length];
      const name = usesColor(info, stream) ? `\x1b[${color}m[${label}]\x1b[39m` : `[${label}]`;
      return name + " ".repeat(width - Bun.stringWidth(label) + 1);
    };
    this.prefixes = { 1: prefixFor(1), 2: prefixFor(2) };
  }

  /** Whether the step's lines lead to a terminal that shows colours. */
  hasColors(stream: Stream): boolean {
    return this.info.host.isTerminal(stream) && usesColor(this.info, stream);
  }

  /** A child's variables. It writes to a pipe, so it is told when that pipe leads to a terminal. */
  withColors(env: Host["env"]): Host["env"] {
    const isColored = this.hasColors(1) && !env.NO_COLOR;
    return isColored ? { ...env, FORCE_COLOR: env.FORCE_COLOR ?? "1" } : env;
  }

  /**
   * A sink for one stream of a child. It has its own buffer, so that unfinished lines from
   * different children never mix.
   */
  sink(stream: Stream): Sink {
    const lines = new Lines();
    this.buffers.add(lines);
    return {
      write: (chunk) => sendLines(this.output, stream, this.labelled(stream, lines.add(chunk))),
      end: () => {
        this.buffers.delete(lines);
        this.show(stream, lines.end());
      },
    };
  }

  /** A line that has no newline yet, such as a question or a progress bar, with the step's name. */
  unfinishedLine(): { readonly text: string; readonly isQuestion: boolean } | undefined {
    for (const { rest } of this.buffers) {
      const text = lastStateOf(rest);
      if (!text || rest.startsWith("::add-mask::")) continue;
      const isQuestion = !LINE_START.test(rest) && /[?:>)\]]\s*$/.test(Bun.stripANSI(text));
      return { text: this.prefixes[2] + text, isQuestion };
    }
    return undefined;
  }

  private labelledLine(prefix: string, line: string): string {
    // With a prefix, GitHub would print the secret that this line is meant to hide.
    if (/^(::add-mask::|##\[add-mask\])/.test(line)) return line.split("\r")[0] as string;
    const text = prefix + lastStateOf(line);
    // A prefix disarms `::command::`, but GitHub obeys the older form anywhere in a line.
    return onGitHub(this.info) ? withoutOldCommands(text) : text;
  }

  /** Puts the prefix before each of the lines, which all end with a newline. */
  private labelled(stream: Stream, lines: string): string {
    if (lines === "") return "";
    const prefix = this.prefixes[stream];
    const hasCodes = lines.includes("\x1b");
    const needsCare =
      SPECIAL.some((text) => lines.includes(text)) || (hasCodes && lines.search(CONTROL) >= 0);
    if (!needsCare && !hasCodes) {
      // In a replacement, `$` is special unless it is doubled.
      const replacement = `\n${prefix.split("$").join("$$")}`;
      return (prefix + lines).replaceAll("\n", replacement).slice(0, -prefix.length);
    }
    let text = "";
    for (const line of lines.slice(0, -1).split("\n"))
      text += `${needsCare ? this.labelledLine(prefix, line) : prefix + withColorsEnded(line)}\n`;
    return text;
  }

  private show(stream: Stream, lines: string): void {
    printLines(this.output, stream, this.labelled(stream, lines));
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
