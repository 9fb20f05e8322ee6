import { and } from "./lists.js";

/** The English text of prompts and banners. */
export const promptMessages = {
  cannotAsk: (question: string, reason: string) => `cannot ask "${question}": ${reason}`,
  noTerminal: "there is no terminal",
  ci: "CI is set",
  noInput: "--no-input was given",
  stdinTaken: "the program is already reading stdin",
  cancelled: "cancelled",
  yes: "Yes",
  no: "No",
  answerRequired: "an answer is required",
  anotherValue: (question: string) => `${question} (leave empty to finish)`,
  repeatCommand: "To repeat this run without questions:",
  secretsLeftOut: (ways: readonly string[]) =>
    `Secrets are left out. Supply ${and(ways)} yourself.`,
  pasteHasLines: (lines: number) =>
    `Nothing was pasted: that was ${lines} lines, and this question takes one.`,
  pasteHasControls: "Nothing was pasted: that text has control characters in it.",
  pasteNotWanted: "Nothing was pasted: this question is answered with keys, not text.",
  progressStopped: "Stopped",
  progressFailed: "Failed",

  // Banners
  unknownFont: (font: string) => `unknown banner font '${font}'`,
  unknownFontHint:
    'in a compiled binary, pass the font\'s data: import font from "figlet/fonts/<name>"',
};
