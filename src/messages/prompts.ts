import { and } from "./lists.js";

/** The English text of prompts and banners. */
export const promptMessages = {
  cannotAsk: (question: string, reason: string) => `cannot ask "${question}": ${reason}`,
  noTerminal: "there is no terminal",
  ci: "CI is set",
  noInput: "--no-input was given",
  stdinTaken: "the program is already reading stdin",
  cancelled: "cancelled",
  runCancelled: "Cancelled",
  yes: "Yes",
  no: "No",
  answerRequired: "an answer is required",
  choiceRequired: "choose at least one",
  checkingAnswer: "Validating...",
  noneChosen: "none",
  searchLabel: "Search:",
  noMatches: "No matches found",
  matchCount: (count: number) => (count === 1 ? "1 match" : `${count} matches`),
  chosenCount: (count: number) => `${count} selected`,
  /** A hint's first word names its key. */
  hintMove: "↑/↓ to navigate",
  hintPick: "↑/↓ to select",
  hintTick: "Space: select",
  hintTickWithTab: "Tab: select",
  hintAdd: "Enter: add one value",
  hintClear: "Ctrl-U: clear",
  hintComplete: "Tab: complete",
  hintConfirm: "Enter: confirm",
  hintSearch: "Type: to search",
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
