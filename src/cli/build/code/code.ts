import { mask } from "./mask.js";

/** A part of a file's text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A string or a template. If it has a `${`, `value` is the text before that. */
export interface Literal extends Span {
  readonly value: string;
  readonly isComplete: boolean;
}

/** A call, from the start of what is called to the closing bracket. */
export interface Call extends Span {
  /** The last name of what is called: `join` for `path.join`. */
  readonly name: string;
  readonly args: readonly Span[];
}

/** How far to search for the brackets around a position. One line of minified code can be a whole library. */
const REACH = 5000;

/** What is called, as `new a.b` or as the `(0, a.b)` that compilers write. */
const CALLEE =
  /(?:\bnew\s+)?(?:(?:require\([^()]*\)|[\w$]+)\??\.)*([\w$]+)\s*$|\(0,\s*(?:[\w$]+\.)*([\w$]+)\)$/;

/** A source file, with ways to read its strings and calls. It is not parsed, so this works on any syntax. */
export class Code {
  /** The text without its comments and the insides of its strings. */
  readonly masked: string;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    this.masked = mask(text);
  }

  /** Each match of a global pattern in the masked text. */
  find(pattern: RegExp): (Span & { readonly groups: readonly (string | undefined)[] })[] {
    return [...this.masked.matchAll(pattern)].map((match) => ({
      start: match.index,
      end: match.index + match[0].length,
      groups: match.slice(1),
    }));
  }

  /** The masked text just before a position. */
  before(at: number, length = 120): string {
    return this.masked.slice(Math.max(0, at - length), at);
  }

  /** The masked text from a position on. */
  after(at: number, length = 120): string {
    return this.masked.slice(at, at + length);
  }

  lineOf(at: number): number {
    return this.text.slice(0, at).split("\n").length;
  }

  /** The position after the bracket that closes the one at `open`. */
  endOfBrackets(open: number): number {
    let at = open + 1;
    for (let depth = 1; depth > 0 && at < this.masked.length; at++)
      depth += nesting(this.masked[at]);
    return at;
  }

  /** The position of the innermost bracket that is open at a position. */
  bracketAround(position: number, reach = REACH): number | undefined {
    for (let at = position - 1, depth = 0; at >= Math.max(0, position - reach); at--) {
      depth += nesting(this.masked[at]);
      if (depth > 0) return at;
    }
    return undefined;
  }

  /** The string or template that starts at a position. */
  literalAt(start: number): Literal | undefined {
    const quote = this.masked[start] ?? "";
    if (!/["'`]/.test(quote)) return undefined;
    const textEnd = this.endOfText(start + 1);
    let end = textEnd;
    while (this.masked.startsWith("${", end)) end = this.endOfText(this.endOfBrackets(end + 1));
    if (this.masked[end] !== quote) return undefined;
    return { start, end: end + 1, value: this.textOf(start + 1), isComplete: end === textEnd };
  }

  /** The text of a string or template from a position inside it, up to its end or its next `${`. */
  textOf(from: number): string {
    const escaped = this.text.slice(from, this.endOfText(from));
    return escaped.replace(/\\(?:(?:u|x(?=..))([\da-f]{4}|[\da-f]{2})|(.))/gi, (_, code, char) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : char,
    );
  }

  private endOfText(from: number): number {
    let at = from;
    while (this.masked.charCodeAt(at) === 0) at++;
    return at;
  }

  /** The value of a span that is exactly one string. */
  stringIn(span: Span | undefined): string | undefined {
    const literal = span && this.literalAt(span.start);
    return literal?.isComplete && literal.end === span?.end ? literal.value : undefined;
  }

  /** The call whose bracket opens at a position. */
  callAt(open: number): Call | undefined {
    const callee = this.masked[open] === "(" ? CALLEE.exec(this.before(open)) : null;
    if (!callee) return undefined;
    const [name, start] = [`${callee[1] ?? callee[2]}`, open - callee[0].length];
    return { name, start, end: this.endOfBrackets(open), args: this.argsAt(open) };
  }

  /** The arguments between the brackets that open at a position. */
  argsAt(open: number): Span[] {
    const end = this.endOfBrackets(open);
    const args: Span[] = [];
    for (let at = open + 1, start = at; at < end; ) {
      if (this.masked[at] === "," || at === end - 1) {
        const text = this.masked.slice(start, at);
        const padding = text.length - text.trimStart().length;
        if (text.trim()) args.push({ start: start + padding, end: start + text.trimEnd().length });
        start = at + 1;
      }
      at = nesting(this.masked[at]) > 0 ? this.endOfBrackets(at) : at + 1;
    }
    return args;
  }

  /** Whether a position is inside a `try` block. */
  isInTry(position: number): boolean {
    for (let at = this.bracketAround(position); at !== undefined; at = this.bracketAround(at))
      if (/\btry\s*$/.test(this.before(at, 20))) return true;
    return false;
  }
}

function nesting(char: string | undefined): number {
  if (char === "(" || char === "[" || char === "{") return 1;
  return char === ")" || char === "]" || char === "}" ? -1 : 0;
}
