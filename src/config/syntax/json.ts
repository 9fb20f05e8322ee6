import { ESCAPES, Scanner } from "./scanner.js";
import { flagOctal, readLiteral } from "./spelling.js";
import type { Table, Value } from "./tree.js";

/** JavaScript's `\x` and `\v` are left out: in `"bin\x64"` or `"C:\vendor"` they are part of a path. */
const JSON_ESCAPES = { ...ESCAPES, "'": "'", "/": "/" };

function isWhitespace(char: string): boolean {
  return char === " " || char === "\n" || ((char < " " || char > "~") && char.trim() === "");
}

function isInWord(char: string): boolean {
  return !",]}/".includes(char) && !isWhitespace(char);
}

/**
 * JSON with comments, trailing commas and single quotes. The parser is our own because released
 * versions read single quotes, which jsonc-parser refuses.
 */
export class JsonParser extends Scanner {
  protected readonly format = "JSON";

  parse(): Value {
    this.skip();
    if (!this.peek()) return null;
    const root = this.value();
    if (this.take(",")) this.skip();
    if (this.peek()) this.fail((m) => m.configTrailingText);
    return root;
  }

  /** Passes whitespace and comments. */
  private skip(): void {
    for (let char = this.peek(); char; char = this.peek()) {
      if (isWhitespace(char)) this.at++;
      else if (char !== "/") return;
      else if (this.peek(1) === "/") this.skipToLineEnd();
      else if (this.peek(1) !== "*") return;
      else {
        const end = this.text.indexOf("*/", this.at + 2);
        if (end < 0) this.fail((m) => m.configUnclosed("/*"));
        this.at = end + 2;
      }
    }
  }

  private value(): Value {
    const char = this.peek();
    let value: Value;
    if (char === "{") value = this.object();
    else if (char === "[") value = this.array();
    else value = char === '"' || char === "'" ? this.string() : this.literal();
    this.skip();
    return value;
  }

  private object(): Table {
    const table: Table = new Map();
    this.at++;
    for (this.skip(); !this.take("}"); this.skip()) {
      const start = this.at;
      if (!this.peek()) this.expect("}");
      if (this.peek() !== '"' && this.peek() !== "'") this.fail((m) => m.configExpectedQuotedKey);
      const key = this.string();
      this.enter(key);
      if (table.has(key)) this.refuseDuplicate(this.path, start);
      this.skip();
      this.expect(":");
      this.skip();
      table.set(key, this.value());
      this.leave();
      this.expectComma("}");
    }
    return table;
  }

  private array(): Value[] {
    const items: Value[] = [];
    this.at++;
    for (this.skip(); !this.take("]"); this.skip()) {
      this.enter(items.length);
      items.push(this.value());
      this.leave();
      this.expectComma("]");
    }
    return items;
  }

  private string(): string {
    const quote = this.peek();
    const isPlain = (char: string) => char !== quote && char !== "\\" && char >= " ";
    this.at++;
    let value = this.takeWhile(isPlain);
    while (this.peek() === "\\") value += this.escape(JSON_ESCAPES) + this.takeWhile(isPlain);
    if (this.take(quote)) return value;
    const isLineEnd = this.peek() === "\n" || !this.peek();
    this.fail((m) => (isLineEnd ? m.configUnclosed(quote) : m.configControl));
  }

  private literal(): Value {
    const start = this.at;
    const sign = this.take("-") ? "-" : "";
    if (sign) this.skip();
    const word = sign + this.takeWhile(isInWord);
    if (word === "null") return null;
    return (
      flagOctal(readLiteral(word)) ??
      this.fail((m) => (word ? m.configUnquotedString : m.configExpectedValue), start)
    );
  }
}
