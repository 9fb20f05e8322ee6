import type { Spec } from "../core/parsers/spec.js";
import { lazy } from "../lazy.js";

/** A record's entries, each with the text of its value. */
export type Pairs = Map<string, string>;

/** An item that stays text, so that the kit's own record parser can split a word. */
const TEXT: Spec = { typeName: "string", read: (text) => text, write: String };

/** Whether an argument's value is one record, whose entries can be named as `tokens.<key>`. */
export function hasEntries({ kind, variadic }: Spec): boolean {
  return kind === "record" && !variadic;
}

/** The entries in one word of a record, or `undefined` if the word is neither `key=value` nor JSON. */
export function entriesOf(word: string): [string, string][] | undefined {
  try {
    return Object.entries(lazy.formats().record(TEXT).read(word) as Record<string, string>);
  } catch {
    return undefined;
  }
}

/** The entries in all of a record's words. A word that holds none is skipped. */
export function pairsOf(words: readonly (string | null)[]): Pairs {
  return new Map(words.flatMap((word) => entriesOf(word ?? "") ?? []));
}

/** The word that gives a record this one entry. */
export function pairWord(key: string, text: string): string {
  const fits = key !== "" && key[0] !== "{" && !key.includes("=");
  return fits ? `${key}=${text}` : JSON.stringify({ [key]: text });
}
