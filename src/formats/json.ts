import { refuse } from "../parsers/spec.js";
import { keepsDigits } from "./digits.js";

/** How deep a value may nest. Recursive code such as a schema would overflow the stack on more. */
export const MAX_NESTING = 100;

/** Parses JSON, refusing what is nested too deeply and numbers that would change. */
export function readJson(text: string): unknown {
  let depth = 0;
  let inString = false;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') inString = !inString;
    else if (inString) at += char === "\\" ? 1 : 0;
    else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_NESTING) {
      refuse((m) => m.nestedTooDeeply(MAX_NESTING));
    }
  }
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    typeof value !== "number" || keepsDigits(context?.source ?? `${value}`, value)
      ? value
      : refuse((m) => m.wouldRound),
  );
}
