import { MAX_NESTING } from "../../core/formats/json.js";
import { type Cause, refuseFile } from "../problem.js";
import { type KeyPath, lineAt, refuseDepth, showPath } from "./tree.js";

/** What follows a backslash: the character that it stands for, or how many hex digits come next. */
export type Escapes = Readonly<Record<string, string | number>>;

/** The escapes that JSON and TOML share. */
export const ESCAPES: Escapes = {
  '"': '"',
  "\\": "\\",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  u: 4,
};

/** Whether this is a space or a tab. */
export function isSpace(char: string): boolean {
  return char === " " || char === "\t";
}

/** Spaces that look like any other, but that TOML and YAML take for letters. */
export const NO_BREAK_SPACE = /[\u00a0\u2007\u202f]/;

/** What opens or closes a block of code in Markdown. */
const FENCE = /^(```|~~~)/;

/** What the parsers share: a place in the text and in the tree, and the ways to refuse a file. */
export abstract class Scanner {
  /** The format's name. */
  protected abstract readonly format: string;
  /** Its lines end in `\n`. */
  protected text: string;
  protected at = 0;
  protected path: (string | number)[] = [];

  constructor(text: string) {
    this.text = text;
  }

  /** The character this far ahead, or `""` at the end. */
  protected peek(ahead = 0): string {
    const at = this.at + ahead;
    return at < this.text.length ? (this.text[at] as string) : "";
  }

  /** Passes `token`, if it comes next. */
  protected take(token: string): boolean {
    const isNext = this.text.startsWith(token, this.at);
    if (isNext) this.at += token.length;
    return isNext;
  }

  /** Passes the characters that fit, and gives them. */
  protected takeWhile(fits: (char: string) => boolean): string {
    const start = this.at;
    while (this.at < this.text.length && fits(this.peek())) this.at++;
    return this.text.slice(start, this.at);
  }

  protected expect(token: string): void {
    if (!this.take(token)) this.fail((m) => m.configExpected([token]));
  }

  /** After an item: passes its comma, which only the last before `closer` may lack. */
  protected expectComma(closer: string): void {
    if (!this.take(",") && this.peek() !== closer)
      this.fail((m) => m.configExpected([",", closer]));
  }

  protected skipSpaces(): void {
    while (isSpace(this.peek())) this.at++;
  }

  protected skipToLineEnd(): void {
    const end = this.text.indexOf("\n", this.at);
    this.at = end < 0 ? this.text.length : end;
  }

  /** Reads an escape, from its backslash. */
  protected escape(escapes: Escapes): string {
    const meaning = escapes[this.peek(1)] ?? this.fail((m) => m.configBadEscape);
    this.at += 2;
    if (typeof meaning === "string") return meaning;
    const digits = this.text.slice(this.at, this.at + meaning);
    const code = /^[\da-f]+$/i.test(digits) ? Number.parseInt(digits, 16) : Infinity;
    if (code > 0x10ffff) this.fail((m) => m.configBadEscape);
    this.at += meaning;
    return String.fromCodePoint(code);
  }

  /** Goes down to a key or an item. The limit also keeps a parser from overflowing the stack. */
  protected enter(step: string | number): void {
    if (this.path.push(step) > MAX_NESTING) refuseDepth();
  }

  protected leave(): void {
    this.path.pop();
  }

  protected refuseDuplicate(path: KeyPath, offset: number): never {
    refuseFile((m) => m.configDuplicate(showPath(path), lineAt(this.text, offset)));
  }

  /** Refuses the file for its syntax. No cause quotes the file, which could hold a secret. */
  protected fail(cause: Cause, offset = this.at): never {
    const { text } = this;
    const at = Math.min(offset, text.trimEnd().length);
    const start = text.slice(0, at).lastIndexOf("\n") + 1;
    const line = text.slice(start, `${text}\n`.indexOf("\n", at));
    if (FENCE.test(text.trimStart())) this.refuseSyntax((m) => m.configFence, text.search(/\S/));
    if (FENCE.test(line.trimStart())) this.refuseSyntax((m) => m.configFence, at);
    const isSuspect = this.format !== "JSON" && NO_BREAK_SPACE.test(line);
    this.refuseSyntax(isSuspect ? (m) => `${m.configNoBreakSpace}; ${cause(m)}` : cause, at);
  }

  protected refuseSyntax(cause: Cause, offset: number): never {
    refuseFile((m) => m.configSyntax(this.format, lineAt(this.text, offset), cause(m)));
  }
}
