import type { Writable } from "node:stream";
import type * as Clack from "@clack/prompts";
import { type Colors, colors, stderrColors } from "../colors/index.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";
import { isAccessible, isLive, screen } from "../runtime/terminal/index.js";
import { displayStream } from "../system/host/interactive.js";
import { closeFrameOnFailure, noteFrameClosed } from "./cancel.js";
import { clack, clackSettings } from "./clack/choose.js";
import { S_BAR, S_ERROR, S_INFO, S_STEP_SUBMIT, S_SUCCESS, S_WARN } from "./symbols.js";
import { leaveOutRepeat } from "./unrepeatable.js";

type Chunks = Iterable<string> | AsyncIterable<string>;

/** The colours of the stream that displays write to. */
export function displayColors(): Colors {
  return displayStream(currentRunInfo()) === 1 ? colors : stderrColors;
}

/** Whether a display is redrawn in place. Otherwise it prints plain lines. */
export function isAnimated(options: Clack.CommonOptions): boolean {
  const { accessible, output } = options;
  if (accessible ?? clackSettings().accessible ?? isAccessible()) return false;
  return output ? clack().isTTY(output) : isLive(displayStream(currentRunInfo()));
}

/** Clack's options, with the kit's stream unless the author gave one. */
function onScreen<Options extends Clack.CommonOptions>(options: Options | undefined): Options {
  const given = options?.output as NodeJS.WriteStream | undefined;
  // Clack would lay out for a width of 0. `screen` stands for the same terminal, with a size.
  const hasNoSize = given?.isTTY && given.columns === 0 && isLive();
  return { ...options, output: given && !hasNoSize ? given : screen() } as Options;
}

/** Whether `--quiet` silences a display. It does not if the author has given the display a stream. */
export function isSilenced(options?: Clack.CommonOptions): boolean {
  return Boolean(currentRunInfo().builtins.quiet) && !options?.output;
}

export const intro: typeof Clack.intro = (title, options) => {
  if (isSilenced(options)) return;
  if (!options?.output && options?.withGuide !== false) closeFrameOnFailure();
  clack(options).intro(title, onScreen(options));
};

export const outro: typeof Clack.outro = (text, options) => {
  noteFrameClosed();
  if (!isSilenced(options)) clack(options).outro(text, onScreen(options));
};

export const cancel: typeof Clack.cancel = (text, options) => {
  noteFrameClosed();
  leaveOutRepeat();
  clack(options).cancel(text, onScreen(options));
};

export const note: typeof Clack.note = (text, title, options) => {
  if (!isSilenced(options)) clack(options).note(text, title, onScreen(options));
};

export const box: typeof Clack.box = (text, title, options) => {
  if (!isSilenced(options)) clack(options).box(text, title, onScreen(options));
};

/** A line of `log` that `--quiet` silences. */
function unlessSilenced(kind: "info" | "success" | "step"): typeof Clack.log.info {
  return (text, options) => {
    if (!isSilenced(options)) clack(options).log[kind](text, onScreen(options));
  };
}

/** Clack's `log`, and `debug`. */
type Log = typeof Clack.log & {
  /** Prints only when the run is verbose. */
  debug(text: string, options?: Clack.LogMessageOptions): void;
};

export const log: Log = {
  debug(text, options) {
    const lines = String(text).split("\n").map(displayColors().dim);
    clack(options).log.message(lines, onScreen({ spacing: 0, ...options }));
  },
  message(text, options) {
    if (!isSilenced(options)) clack(options).log.message(text, onScreen(options));
  },
  info: unlessSilenced("info"),
  success: unlessSilenced("success"),
  step: unlessSilenced("step"),
  warn: (text, options) => clack(options).log.warn(text, onScreen(options)),
  warning: (text, options) => clack(options).log.warn(text, onScreen(options)),
  error: (text, options) => clack(options).log.error(text, onScreen(options)),
};

/** Clack's own `stream` can only write to stdout. */
async function writeChunks(chunks: Chunks, symbol?: string, output = screen()): Promise<void> {
  const bar = displayColors().gray(S_BAR);
  output.write(`${bar}\n${symbol ?? bar}  `);
  try {
    for await (const chunk of chunks) output.write(chunk.replaceAll("\n", `\n${bar}  `));
  } finally {
    output.write("\n");
  }
}

/** As `writeChunks`. Under `--quiet` the chunks are still read, because reading them may be the work. */
async function writeUnlessSilenced(
  chunks: Chunks,
  symbol?: string,
  output?: Writable,
): Promise<void> {
  if (!isSilenced(output && { output })) return writeChunks(chunks, symbol, output);
  for await (const _chunk of chunks);
}

export const stream: typeof Clack.stream = {
  message: (chunks, options) => writeUnlessSilenced(chunks, options?.symbol, options?.output),
  info: (chunks) => writeUnlessSilenced(chunks, displayColors().blue(S_INFO)),
  success: (chunks) => writeUnlessSilenced(chunks, displayColors().green(S_SUCCESS)),
  step: (chunks) => writeUnlessSilenced(chunks, displayColors().green(S_STEP_SUBMIT)),
  warn: (chunks) => writeChunks(chunks, displayColors().yellow(S_WARN)),
  warning: (chunks) => stream.warn(chunks),
  error: (chunks) => writeChunks(chunks, displayColors().red(S_ERROR)),
};
