import type { Writable } from "node:stream";
import { shared } from "../system/host/shared.js";
import { announceOutput, beforeNextOutput } from "../system/process/next-output.js";

/** How many questions have been asked. */
export const questions = shared("questionCount", { count: 0 });

/** The guide line above a spinner. */
export interface Gap {
  /** The guide line, while it has to be drawn with the spinner. */
  lines(): string[];
  /** Starts to watch for the program's output. Call it once the spinner is drawn. */
  watch(): void;
  release(): void;
}

/**
 * Keeps a guide line above a spinner. The program's output goes between the two.
 * A question brings a guide line of its own, so the spinner's line moves below the question.
 */
export function openGap(bar: string, output: Writable): Gap {
  /** The value of `questions.count` when the guide line was printed above the program's output. */
  let printedAt: number | undefined;
  let release: (() => void) | undefined;
  const print = () => {
    printedAt = questions.count;
    output.write(`${bar}\n`);
  };
  // A step's heading, or an earlier spinner's guide line, must be printed above this spinner.
  announceOutput();
  return {
    lines: () => (printedAt === questions.count ? [] : [bar]),
    watch() {
      release = beforeNextOutput(print);
    },
    release: () => release?.(),
  };
}
