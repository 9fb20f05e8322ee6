import { type Token, YamlTokens } from "./yaml-tokens.js";

// js-yaml refuses a few forms that config files have always been allowed to use.
// It is given a copy of the text in which those forms are masked.

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const UNPRINTABLE = /[\x01-\x08\v\f\x0e-\x1f\x7f-\x9f\ufeff\ufffe\uffff]/g;

/** The start of a line, as far as a tab in it would count as indentation. */
const INDENTATION = /^[ \t]*(?:[-?:][ \t]+(?![[{ \t]))*/;

/** Hides control characters, and the tabs inside a line, which js-yaml refuses near brackets. */
function maskCharacters(text: string): string {
  const printable = text.replace(UNPRINTABLE, "\ufffd");
  if (!text.includes("\t")) return printable;
  const lines = printable.split("\n").map((line) => {
    const indentation = INDENTATION.exec(line)?.[0] ?? "";
    return indentation + line.slice(indentation.length).replaceAll("\t", " ");
  });
  return lines.join("\n");
}

/** Text to write over the original, from an offset on. */
type Patch = readonly [offset: number, text: string];

/** The header of a `|` or `>` block with spaces between its signs, as in `| -`. */
const SPACED_HEADER = /^[|>][ \t]*([+-][ \t]*[1-9]?|[1-9][ \t]*[+-]?)(?=\s|$)/;

/** A directive for a version that js-yaml does not know. */
const OTHER_VERSION = /^%YAML[ \t]+(?!1\.)\d+\.\d+[ \t]*(#|$)/;

function patchInBrackets(text: string, token: Token, previous: Token): Patch | undefined {
  const { start, isOutdented } = token;
  const first = text.charAt(start);
  // Punctuation may stand under its key, as in JSON. A value may stand below its anchor or tag.
  // Spaces in place of the line break and any comments put either one on the line above.
  const joins = previous.kind === "property" || (isOutdented && "]},:".includes(first));
  if (joins) {
    const spaces = " ".repeat(start - previous.end);
    // The colon moves up to its key, or it would become part of the key's text.
    return [previous.end, first === ":" && previous.kind === "plain" ? `:${spaces}` : spaces];
  }
  // `[?]` and `[:]` both hold one empty pair, and js-yaml knows only the second.
  const isEmptyPair =
    first === "?" && /^[[{,][,\]}]$/.test(text.charAt(previous.start) + text.charAt(start + 1));
  return isEmptyPair ? [start, ":"] : undefined;
}

function patchOutsideBrackets(text: string, { kind, start, end }: Token): Patch | undefined {
  // A value may start with a comma, as in `delimiter: ,`.
  if (kind === "plain") return text[start] === "," ? [start, "x"] : undefined;
  // js-yaml skips a directive whose name it does not know.
  if (kind === "directive" && OTHER_VERSION.test(text.slice(start, end))) return [start, "%X"];
  const header = kind === "block" && SPACED_HEADER.exec(text.slice(start, end))?.[0];
  return header ? [start, header.replace(/[ \t]/g, "").padEnd(header.length)] : undefined;
}

/** A copy of the text that js-yaml can parse. No value moves, so its offsets fit the real text. */
export function mask(text: string): string {
  const tokens = new YamlTokens(text);
  let masked = "";
  let previous: Token | undefined;
  for (let token = tokens.next(); token; token = tokens.next()) {
    const patch =
      token.isInBrackets && previous
        ? patchInBrackets(text, token, previous)
        : patchOutsideBrackets(text, token);
    if (patch) masked += text.slice(masked.length, patch[0]) + patch[1];
    previous = token;
  }
  return maskCharacters(masked + text.slice(masked.length));
}
