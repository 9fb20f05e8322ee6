import { typedWord } from "../core/render/command-line.js";
import {
  BETWEEN_WORDS,
  joinSpans,
  type Span,
  secretSpansIn,
} from "../core/render/secret-places.js";
import {
  formsOf,
  MASK,
  redact,
  rememberGuess,
  secretsOf,
  wordsOf,
} from "../core/render/secrets.js";
import { escapeControls } from "../core/render/text.js";
import type { Host } from "../system/host/host.js";
import type { RunInfo } from "../system/host/run-info.js";
import { type Piece, piecesOf } from "./pieces.js";
import type { Part } from "./template.js";

type PlacedPiece = Piece & { readonly start: number; readonly end: number };

/** A command's pieces, each with its place in `words`, which is the text that the programs receive. */
interface Layout {
  readonly words: string;
  readonly pieces: readonly PlacedPiece[];
}

function layoutOf(parts: readonly Part[]): Layout {
  let words = BETWEEN_WORDS;
  const pieces = piecesOf(parts).map((piece) => {
    const start = words.length;
    words += piece.meaning;
    return { ...piece, start, end: words.length };
  });
  return { words, pieces };
}

/** The places that hold a secret. `$TOKEN` in the shell text only names one, and so is left out. */
function secretPlacesIn({ words, pieces }: Layout): Span[] {
  const isReference = (at: number) =>
    words[at] === "$" &&
    pieces.some(({ kind, start, quote }) => start === at && kind === "text" && quote !== "'");
  return secretSpansIn(words).filter(([start]) => !isReference(start));
}

/** The interpolated values that are one of the guessed words, and a whole argument. */
function guessedPlacesIn({ words, pieces }: Layout, guesses: readonly string[]): Span[] {
  // The first word is the name of a program.
  const isArgument = (start: number, end: number) =>
    start > 1 &&
    words[start - 1] === BETWEEN_WORDS &&
    (words[end] ?? BETWEEN_WORDS) === BETWEEN_WORDS;
  return pieces
    .filter(
      ({ kind, meaning, start, end }) =>
        kind === "value" && guesses.includes(meaning) && isArgument(start, end),
    )
    .map(({ start, end }) => [start, end]);
}

/** A value as it could be typed inside this quote. */
function typedValue(value: string, quote: string | undefined): string {
  if (!quote) return typedWord(value);
  if (escapeControls(value) !== value) return quote + typedWord(value) + quote;
  return quote === "'" ? value.replaceAll("'", "'\\''") : value.replace(/[$`"\\]/g, "\\$&");
}

/** Every place in which one of these texts occurs. */
function placesOf(texts: readonly string[], { words }: Layout): Span[] {
  const spans: Span[] = [];
  for (const text of texts) {
    for (let at = words.indexOf(text); at >= 0; at = words.indexOf(text, at + 1))
      spans.push([at, at + text.length]);
  }
  return spans;
}

/** A piece as it could be typed. A secret may cover several pieces, and the first shows its mask. */
function typedPiece(
  { kind, typed, meaning, quote, start, end }: PlacedPiece,
  secrets: readonly Span[],
): string {
  if (kind === "syntax") return typed;
  const own = secrets
    .filter(([from, to]) => from < end && to > start)
    .map(([from, to]): Span => [from - start, to - start]);
  let shown = meaning;
  for (const [from, to] of own.toReversed())
    shown = (from < 0 ? "" : shown.slice(0, from) + MASK) + shown.slice(to);
  if (own.length > 0 && (shown === "" || kind === "text")) return shown;
  return kind === "value" || meaning === "\n" ? typedValue(shown, quote) : typed;
}

/** A command as it could be typed on one line, with its secrets masked. */
export function commandText(info: RunInfo, parts: readonly Part[]): string {
  const secrets = secretsOf(info);
  const layout = layoutOf(parts);
  // Secrets are found before quoting, which could change them beyond recognition.
  const spans = joinSpans([
    ...secretPlacesIn(layout),
    ...guessedPlacesIn(layout, wordsOf(secrets)),
    ...placesOf(formsOf(secrets), layout),
  ]);
  return redact(layout.pieces.map((piece) => typedPiece(piece, spans)).join(""), secrets);
}

/** Notes the values that a command has in a place for a secret, so that they are hidden elsewhere too. */
export function rememberSecretsOf(host: Host, parts: readonly Part[]): void {
  if (!parts.some((part) => "value" in part)) return;
  const layout = layoutOf(parts);
  for (const [start, end] of secretPlacesIn(layout))
    rememberGuess(host, layout.words.slice(start, end));
}
