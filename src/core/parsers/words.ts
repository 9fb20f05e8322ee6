import { parser } from "./chain.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

function readBoolean(word: string): boolean {
  if (["true", "yes", "on", "1"].includes(word)) return true;
  return ["false", "no", "off", "0"].includes(word) ? false : refuse((m) => m.expectedBoolean);
}

/** The text exactly as typed, even `007` or the empty string. */
export const parseAsString: Parser<string> = parser({
  typeName: "string",
  read: String,
  write: String,
});

/** A switch: `--x`, `--no-x` or `--x=false`. Reads true/yes/on/1 and false/no/off/0 in any case. */
export const parseAsBoolean: Parser<boolean> = parser({
  typeName: "boolean",
  kind: "boolean",
  read: (text) => text === "true" || readBoolean(text.toLowerCase()),
  write: String,
});

/** One of `choices`, typed as their union. Another letter case is accepted when only one fits. */
export function parseAsEnum<const T extends string>(choices: readonly T[]): Parser<T> {
  const read = (text: string) => {
    if (choices.includes(text as T)) return text;
    const lower = text.toLowerCase();
    const fits = choices.filter((choice) => choice.toLowerCase() === lower);
    return fits.length === 1 ? fits[0] : refuse((m) => m.expectedChoice(choices));
  };
  return parser({ typeName: "choice", choices, read, write: String });
}

/** An absolute `URL`. `localhost:3000` is refused: it would be read as the scheme `localhost`. */
export const parseAsUrl: Parser<URL> = parser({
  typeName: "url",
  read: (text) =>
    URL.canParse(text) && !/^(?!tel:|sms:|urn:)[^:/]+:\d+([/?#]|$)/i.test(text)
      ? new URL(text)
      : refuse((m) => m.expectedUrl),
  write: String,
});

/** A `RegExp` without flags. The text is the pattern itself, with no slashes around it. */
export const parseAsRegExp: Parser<RegExp> = parser({
  typeName: "regexp",
  read: (text) => new RegExp(text),
  write: (pattern: RegExp) => pattern.source,
});
