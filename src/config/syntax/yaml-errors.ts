import type { Cause } from "../problem.js";
import { refuseDepth } from "./tree.js";
import { type Failure, OUTDENTED, parseMasked } from "./yaml-events.js";

/** Our words for js-yaml's reasons. The first pattern that matches is used. */
const CAUSES: readonly (readonly [reason: RegExp, cause: Cause])[] = [
  [/^(tag|named tag|undeclared tag|duplication of a tag)|verbatim/, (m) => m.configUnknownTag],
  [/anchor|^alias node/, (m) => m.configReserved("&")],
  [/^name of an alias/, (m) => m.configUnknownAlias],
  [/double quoted/, (m) => m.configUnclosed('"')],
  [/single quoted/, (m) => m.configUnclosed("'")],
  [/escape|hexadecimal/, (m) => m.configBadEscape],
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

/** What to tell the user about a failure, and where. No cause quotes the file. */
export function explain(text: string, { reason, offset }: Failure): [Cause, number] {
  if (reason.startsWith("nesting exceeded")) refuseDepth();
  if (reason === OUTDENTED) {
    // An unclosed quote has the same reason. The text above this line then ends inside the quotes.
    const above = parseMasked(text.slice(0, offset).trimEnd());
    if ("reason" in above && above.reason.includes("quoted")) return explain(text, above);
  }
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
