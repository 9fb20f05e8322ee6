import type { Cause } from "../problem.js";
import { refuseDepth } from "./tree.js";
import type { Failure } from "./yaml-events.js";
import { type Token, YamlTokens } from "./yaml-tokens.js";

// js-yaml's English reasons only choose our words for a file that is already refused.
// A reason that is not known here gets a general cause, with the same line number.

/** Our words for js-yaml's reasons. The first pattern that matches is used. */
const CAUSES: readonly (readonly [reason: RegExp, cause: Cause])[] = [
  [/^(tag|named tag|undeclared tag|duplication of a tag)|verbatim/, (m) => m.configUnknownTag],
  [/anchor|^alias node/, (m) => m.configReserved("&")],
  [/^name of an alias/, (m) => m.configUnknownAlias],
  [/^tab /, (m) => m.configTabIndent],
  [/^deficient|within a flow/, (m) => m.configUnclosedBracket],
  [/^missed comma/, (m) => m.configExpected([","])],
  [/^expected the node/, (m) => m.configExpectedValue],
  [/mapping key|block mapping/, (m) => m.configExpected([": "])],
  [/^directives end/, (m) => m.configExpected(["---"])],
  [/^(repeat of|bad explicit|a line break)/, (m) => m.configBlockHeader],
];

/** For the reasons that only say that js-yaml could not go on: judges by what stands there. */
function causeAt(text: string, offset: number): Cause {
  const sign = text.charAt(offset);
  const before = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
  const isFirst = before.trim() === "";
  if (isFirst && before.includes("\t")) return (m) => m.configTabIndent;
  if (sign === ":" && !isFirst) return (m) => m.configColonInValue;
  if (isFirst || /[:-][ \t]$/.test(before)) {
    if (/[%@`\]}]/.test(sign)) return (m) => m.configReserved(sign);
    if (!isFirst && /[-?]/.test(sign)) return (m) => m.configReserved(`${sign} `);
  }
  return (m) => (isFirst ? m.configBadIndent : m.configTrailingText);
}

/** The quoted text that is still open at this offset. */
function quotedAround(text: string, offset: number): Token | undefined {
  const tokens = new YamlTokens(text);
  let token = tokens.next();
  while (token && token.end <= offset && token.kind !== "unclosed") token = tokens.next();
  const isQuoted = token?.kind === "quoted" || token?.kind === "unclosed";
  return isQuoted && (token as Token).start < offset ? token : undefined;
}

/** The end of a line, a comment or punctuation: what may follow a closing quote. */
const AFTER_QUOTE = /^([ \t]*(\n|$|[,\]}])|[ \t]+#)/;

/** Inside quotes, js-yaml stops at a bad escape, at the file's end, or at a line too far left. */
function explainQuoted(text: string, { kind, start, end }: Token, offset: number): [Cause, number] {
  const quote = text.charAt(start);
  const before = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
  if (quote === '"' && /\\([xuU][\da-fA-F]*)?$/.test(before) && offset < text.length) {
    return [(m) => m.configBadEscape, offset];
  }
  // Where a quote is missing, the next one in the file opens another value, so text follows it.
  if (kind === "unclosed" || !AFTER_QUOTE.test(text.slice(end))) {
    return [(m) => m.configUnclosed(quote), start];
  }
  return [(m) => (before.includes("\t") ? m.configTabIndent : m.configBadIndent), offset];
}

/** What to tell the user about a failure, and where. No cause quotes the file. */
export function explain(text: string, { reason, offset }: Failure): [Cause, number] {
  if (reason.startsWith("nesting exceeded")) refuseDepth();
  const quoted = quotedAround(text, offset);
  if (quoted) return explainQuoted(text, quoted, offset);
  if (text[offset] === ":") {
    // js-yaml notices a key with no colon only when it reaches the colon of the next line's key.
    const lineStart = text.lastIndexOf("\n", offset) + 1;
    const above = text.slice(0, lineStart).trimEnd();
    const twoLines = text.slice(above.lastIndexOf("\n") + 1, offset);
    if (above && !/:[ \t\n]|#/.test(twoLines))
      return [(m) => m.configExpected([": "]), above.length];
  }
  const known = CAUSES.find(([pattern]) => pattern.test(reason));
  return [known?.[1] ?? causeAt(text, offset), offset];
}
