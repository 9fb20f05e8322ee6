import type { RunInfo } from "../../system/host/run-info.js";
import { BETWEEN_WORDS, maskSpans, secretSpansIn } from "./secret-places.js";
import { MASK, redactor, secretsOf } from "./secrets.js";
import { escapeControls, shellQuote } from "./text.js";

/** A word as it could be typed on one line. A newline or a tab in it is visible, as in `$'a\n'`. */
export function typedWord(word: string): string {
  if (escapeControls(word) === word) return shellQuote(word);
  return `$'${escapeControls(word.replace(/['\\]/g, "\\$&"))}'`;
}

/** A program and its arguments as they could be typed, with secrets masked. */
export function commandLine(info: RunInfo, argv: readonly string[]): string {
  const redact = redactor(secretsOf(info));
  const text = BETWEEN_WORDS + argv.join(BETWEEN_WORDS);
  const words = maskSpans(text, secretSpansIn(text), MASK).split(BETWEEN_WORDS).slice(1);
  return words.map((word) => typedWord(redact(word))).join(" ");
}
