import * as clack from "@clack/prompts";
import { isAccessible, isLive, screen } from "../terminal/index.js";

type Chunks = Iterable<string> | AsyncIterable<string>;

/** Whether a display is redrawn in place. Otherwise it prints plain lines. */
export function isAnimated({ accessible, output }: clack.CommonOptions): boolean {
  if (accessible ?? clack.settings.accessible ?? isAccessible()) return false;
  return output ? clack.isTTY(output) : isLive();
}

function onStderr<Options extends clack.CommonOptions>(options: Options | undefined): Options {
  const given = options?.output as NodeJS.WriteStream | undefined;
  // Clack would lay out for a width of 0. `screen` stands for the same terminal, with a size.
  const hasNoSize = given?.isTTY && given.columns === 0 && isLive();
  return { ...options, output: given && !hasNoSize ? given : screen() } as Options;
}

export const intro: typeof clack.intro = (title, options) => clack.intro(title, onStderr(options));

export const outro: typeof clack.outro = (text, options) => clack.outro(text, onStderr(options));

export const cancel: typeof clack.cancel = (text, options) => clack.cancel(text, onStderr(options));

export const note: typeof clack.note = (text, title, options) =>
  clack.note(text, title, onStderr(options));

export const box: typeof clack.box = (text, title, options) =>
  clack.box(text, title, onStderr(options));

export const log: typeof clack.log = {
  message: (text, options) => clack.log.message(text, onStderr(options)),
  info: (text, options) => clack.log.info(text, onStderr(options)),
  success: (text, options) => clack.log.success(text, onStderr(options)),
  step: (text, options) => clack.log.step(text, onStderr(options)),
  warn: (text, options) => clack.log.warn(text, onStderr(options)),
  warning: (text, options) => clack.log.warn(text, onStderr(options)),
  error: (text, options) => clack.log.error(text, onStderr(options)),
};

/** Clack's own `stream` can only write to stdout. */
async function writeChunks(chunks: Chunks, symbol: string, output = screen()): Promise<void> {
  output.write(`${clack.S_BAR}\n${symbol}  `);
  try {
    for await (const chunk of chunks) output.write(chunk.replaceAll("\n", `\n${clack.S_BAR}  `));
  } finally {
    output.write("\n");
  }
}

export const stream: typeof clack.stream = {
  message: (chunks, options) =>
    writeChunks(chunks, options?.symbol ?? clack.S_BAR, options?.output),
  info: (chunks) => writeChunks(chunks, clack.S_INFO),
  success: (chunks) => writeChunks(chunks, clack.S_SUCCESS),
  step: (chunks) => writeChunks(chunks, clack.S_STEP_SUBMIT),
  warn: (chunks) => writeChunks(chunks, clack.S_WARN),
  warning: (chunks) => writeChunks(chunks, clack.S_WARN),
  error: (chunks) => writeChunks(chunks, clack.S_ERROR),
};
