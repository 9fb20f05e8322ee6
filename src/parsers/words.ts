import { parser } from "./chain.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

/** The text exactly as typed, even `007` or the empty string. */
export const parseAsString: Parser<string> = parser("string", (text) => text);

/** A switch: `--x`, `--no-x` or `--x=false`. Reads true/yes/on/1 and false/no/off/0 in any case. */
export const parseAsBoolean: Parser<boolean> = parser(
  "boolean",
  (text) => {
    const word = text.toLowerCase();
    if (["true", "yes", "on", "1"].includes(word)) return true;
    return ["false", "no", "off", "0"].includes(word) ? false : refuse((m) => m.expectedBoolean);
  },
  { kind: "boolean" },
);

/** One of `choices`, typed as their union. Another letter case is accepted when only one fits. */
export function parseAsEnum<const T extends string>(choices: readonly T[]): Parser<T> {
  const read = (text: string) => {
    if (choices.includes(text as T)) return text;
    const lower = text.toLowerCase();
    const fits = choices.filter((choice) => choice.toLowerCase() === lower);
    return fits.length === 1 ? fits[0] : refuse((m) => m.expectedChoice(choices));
  };
  return parser("choice", read, { choices });
}

/** An absolute `URL`. `localhost:3000` is refused: it would be read as the scheme `localhost`. */
export const parseAsUrl: Parser<URL> = parser("url", (text) =>
  URL.canParse(text) && !/^(?!tel:|sms:)[^:/]+:\d+(\/|$)/i.test(text)
    ? new URL(text)
    : refuse((m) => m.expectedUrl),
);

/** A `RegExp` without flags. The text is the pattern itself, with no slashes around it. */
export const parseAsRegExp: Parser<RegExp> = parser("regexp", (text) => new RegExp(text), {
  write: (pattern: RegExp) => pattern.source,
});
