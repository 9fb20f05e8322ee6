/** A line split into words. */
export interface Line {
  /** The words that are complete. */
  readonly words: string[];
  /** The word that the line ends in, or `null` if it ends in a space. */
  readonly last: string | null;
  /** The quote that is still open, if any. */
  readonly quote: string;
  /** What was not read, from the character that stopped it. */
  readonly rest: string;
}

/**
 * Splits a line as a shell would, by spaces, quotes and backslashes. Nothing is expanded or run.
 * It stops at any of the `stops` characters that is not quoted; for `#`, only at a word's start.
 */
export function splitLine(line: string, stops = ""): Line {
  const words: string[] = [];
  let last = null as string | null;
  let quote = "";
  let at = 0;
  for (; at < line.length; at++) {
    const char = line[at] as string;
    const next = line[at + 1] ?? "";
    if (!quote && stops.includes(char) && (char !== "#" || last === null)) break;
    if (char === "\\" && (!quote || (quote === '"' && '"\\$`'.includes(next)))) {
      if (next !== "\n") last = (last ?? "") + next;
      at++;
    } else if (quote ? char === quote : char === '"' || char === "'") {
      quote = quote ? "" : char;
      last ??= "";
    } else if (quote || !" \t\n".includes(char)) {
      last = (last ?? "") + char;
    } else if (last !== null) {
      words.push(last);
      last = null;
    }
  }
  return { words, last, quote, rest: line.slice(at) };
}

/** All of a line's words, the last one included. */
export function wordsOf({ words, last }: Line): string[] {
  return last === null ? words : [...words, last];
}

/** The words after the program's name, which may follow `NAME=value` words. */
export function afterProgram(words: readonly string[]): string[] {
  return words.slice(words.findIndex((word) => !word.includes("=")) + 1);
}

/** Writes text so that it stays one word, given the quote that is open at that point. */
export function escapeWord(text: string, quote: string): string {
  let escaped = "";
  for (const char of text) {
    if (quote === "'") escaped += char === "'" ? "'\\''" : char;
    else if (quote && char === "!") escaped += '"\\!"';
    else
      escaped += (quote ? '"\\$`' : " \"'\\$`!&|;<>()[]{}*?#~^").includes(char)
        ? `\\${char}`
        : char;
  }
  return escaped;
}
