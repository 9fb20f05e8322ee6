import type { Part } from "./template.js";

/** Follows shell text character by character, and tracks the quotes and brackets that are open. */
export class Quotes {
  /** Whether the last character was a backslash that escapes the next one. */
  isEscaping = false;
  /** The open quotes and brackets, innermost last. A `#` stands for a comment. */
  private readonly open: string[] = [];
  private last = " ";

  get innermost(): string | undefined {
    return this.open.at(-1);
  }

  /** Whether the position is inside single or double quotes. */
  get isQuoted(): boolean {
    return this.innermost === "'" || this.innermost === '"';
  }

  /** Reads one character. Returns whether it could be an operator: not quoted, escaped or a comment. */
  read(char: string): boolean {
    const { innermost: inside, isEscaping, last } = this;
    const isBare = !isEscaping && !this.isQuoted && (inside !== "#" || char === "\n");
    this.isEscaping = false;
    this.last = isEscaping ? "x" : char;
    if (isEscaping) return false;
    if (char === (inside === "#" ? "\n" : inside === "(" ? ")" : inside)) this.open.pop();
    else if (inside === "'" || inside === "#") return false;
    else if (char === "\\") this.isEscaping = true;
    else if (char === "`" || (char === "(" && (isBare || last === "$"))) this.open.push(char);
    else if (isBare && (char === '"' || char === "'")) this.open.push(char);
    else if (isBare && char === "#" && " \t\n;|&(".includes(last)) this.open.push(char);
    return isBare;
  }

  /** Passes over an interpolated value. */
  readValue(): void {
    this.isEscaping = false;
    this.last = "x";
  }
}

/** The shell text of a command, with `\0` in the place of each value. No value holds that character. */
export function sourceOf(parts: readonly Part[]): string {
  return parts.map((part) => ("source" in part ? part.source : "\0")).join("");
}

/**
 * Splits one pipeline into its stages. Commands that are joined by `&&`, and have no pipe, count as
 * one stage. Returns `undefined` for anything more: any other list, or a pipeline inside brackets.
 */
export function splitPipeline(parts: readonly Part[]): Part[][] | undefined {
  const values = parts.filter((part) => !("source" in part)).values();
  const source = sourceOf(parts);
  const quotes = new Quotes();
  const stages = [""];
  let hasCommand = false;
  let hasEnded = false;
  let hasAnd = false;
  for (let at = 0; at < source.length; at++) {
    const char = source[at] as string;
    const isBare = quotes.read(char);
    const isBlank = quotes.innermost === "#" || quotes.isEscaping || " \t\r\n".includes(char);
    if (isBare && (char === ";" || char === "\n")) hasEnded ||= hasCommand;
    else if (hasEnded && !isBlank) return undefined;
    else if (isBare && char === "|" && source[at + 1] === "|") return undefined;
    hasAnd ||= isBare && char === "&" && source[at + 1] === "&";
    if (isBare && char === "|") {
      if (quotes.innermost) return undefined;
      stages.push("");
      hasCommand = false;
    } else {
      stages[stages.length - 1] += char;
      hasCommand ||= !isBlank;
    }
  }
  if (hasAnd && stages.length > 1) return undefined;
  const partsOf = (text: string): Part[] =>
    text
      .split("\0")
      .flatMap((piece, at) => [...(at ? [values.next().value as Part] : []), { source: piece }]);
  return stages.map(partsOf);
}

/** What Bun's own parser says against a command, or `undefined` if it is valid. Nothing is run. */
export function syntaxErrorIn(parts: readonly Part[]): string | undefined {
  const raw = sourceOf(parts).split("\0");
  const values = parts.flatMap((part) =>
    "source" in part ? [] : ["value" in part ? part.value : (part.object as Blob)],
  );
  try {
    Bun.$(Object.assign([...raw], { raw }), ...values);
    return undefined;
  } catch (error) {
    return (error as Error).message;
  }
}
