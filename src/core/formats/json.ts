import { refuse } from "../parsers/spec.js";
import { keepsDigits } from "./digits.js";

/** How deep a value may nest. Recursive code such as a schema would overflow the stack on more. */
export const MAX_NESTING = 100;

/** Parses JSON, refusing what is nested too deeply and numbers that would change. */
export function readJson(text: string): unknown {
  let depth = 0;
  let inString = false;
  let digits = 0;
  let mayRound = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    // Up to 15 digits with no exponent always fit.
    if (digits > 15 || (digits > 0 && (char === "e" || char === "E"))) mayRound = true;
    digits = !inString && ((char >= "0" && char <= "9") || char === ".") ? digits + 1 : 0;
    if (char === '"') inString = !inString;
    else if (inString) at += char === "\\" ? 1 : 0;
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_NESTING) {
      refuse((m) => m.nestedTooDeeply(MAX_NESTING));
    }
  }
  // A reviver makes parsing many times slower.
  if (!mayRound && digits <= 15) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    typeof value !== "number" ||
    !context?.source ||
    context.source === `${value}` ||
    keepsDigits(context.source, value)
      ? value
      : refuse((m) => m.wouldRound),
  );
}
