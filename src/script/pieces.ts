import { BETWEEN_WORDS } from "../core/render/secret-places.js";
import { Quotes } from "./syntax.js";
import type { Part } from "./template.js";

/** An interpolated value, or a little of the shell text around the values. */
export interface Piece {
  /** `"text"` is shell text that a program receives, and `"syntax"` is shell text that it does not. */
  readonly kind: "value" | "text" | "syntax";
  /** A value itself, or shell text as it is typed on one line. */
  readonly typed: string;
  /** What the piece adds to the command's words. */
  readonly meaning: string;
  /** The quote that the piece is inside, if any. */
  readonly quote?: string | undefined;
}

/** After one of these, a line break does not end the command. */
const CONTINUES = /(^|[|&;({]|(^|[\s;])(if|then|elif|else))$/;

/** Splits a command into pieces. Comments are dropped, and lines are joined as a shell would read them. */
export function piecesOf(parts: readonly Part[]): Piece[] {
  const pieces: Piece[] = [];
  const quotes = new Quotes();
  /** The white space since the last piece. It is added only if another piece follows. */
  let gap = "";
  const add = (piece: Piece) => {
    if (gap && pieces.length > 0) {
      const recent = pieces.slice(-5).map(({ kind, typed }) => (kind === "value" ? "x" : typed));
      const isEnd = gap.includes("\n") && !CONTINUES.test(recent.join(""));
      pieces.push({ kind: "syntax", typed: isEnd ? "; " : " ", meaning: BETWEEN_WORDS });
    }
    gap = "";
    pieces.push(piece);
  };
  const openQuote = () => (quotes.isQuoted ? quotes.innermost : undefined);
  const read = (char: string) => {
    const [wasEscaped, quote] = [quotes.isEscaping, openQuote()];
    const isBare = quotes.read(char);
    if (quotes.innermost === "#" || quotes.isEscaping || (wasEscaped && char === "\n")) return;
    if (isBare && " \t\r\n".includes(char)) gap += char;
    else if (quote !== openQuote()) add({ kind: "syntax", typed: char, meaning: "" });
    else if (isBare && "|&;<>".includes(char))
      add({ kind: "syntax", typed: char, meaning: BETWEEN_WORDS + char + BETWEEN_WORDS });
    else add({ kind: "text", typed: wasEscaped ? `\\${char}` : char, meaning: char, quote });
  };
  for (const part of parts) {
    if ("source" in part) {
      for (const char of part.source) read(char);
      continue;
    }
    quotes.readValue();
    if ("value" in part)
      add({ kind: "value", typed: part.value, meaning: part.value, quote: openQuote() });
    else add({ kind: "syntax", typed: "[data]", meaning: "" });
  }
  return pieces;
}
