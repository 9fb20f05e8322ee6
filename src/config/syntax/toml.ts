import { ESCAPES, isSpace, Scanner } from "./scanner.js";
import { flagOctal, isDigit, readLiteral, Spelled } from "./spelling.js";
import type { Table, Value } from "./tree.js";

const TOML_ESCAPES = { ...ESCAPES, e: "\x1b", x: 2, U: 8 };

/** What made a table, which decides what may add to it. `[a.b]` makes an `implied` table of `a`. */
type Origin = "header" | "implied" | "dotted";

/** A table that was not written inline, and so may still grow. */
class OpenTable extends Map<string, Value> {
  origin: Origin = "header";
}

/** The table that a header goes on from. In a list of tables, that is the last. */
function openTableOf(value: Value | undefined): OpenTable | undefined {
  const table = Array.isArray(value) ? value.at(-1) : value;
  return table instanceof OpenTable ? table : undefined;
}

function isInKey(char: string): boolean {
  const isLetter = (char >= "a" && char <= "z") || (char >= "A" && char <= "Z");
  return isLetter || isDigit(char) || char === "-" || char === "_";
}

function isInWord(char: string): boolean {
  return !" \t\n,]}#".includes(char);
}

/**
 * TOML 1.1. The parser is our own because a text option must tell `1.10` from `1.1`. smol-toml keeps
 * no spelling, and toml-eslint-parser takes over a second on 1 MiB.
 */
export class TomlParser extends Scanner {
  protected readonly format = "TOML";
  private readonly dates = new Map<string, Spelled>();

  parse(): Table {
    const root: Table = new Map();
    let section = root;
    for (this.skipLines(); this.peek(); this.skipLines()) {
      if (this.peek() === "[") section = this.header(root);
      else this.pair(section);
      this.skipSpaces();
      if (!"#\n".includes(this.peek())) this.fail((m) => m.configTrailingText);
    }
    return root;
  }

  /** Passes spaces, comments and line ends. */
  private skipLines(): void {
    do {
      this.skipSpaces();
      if (this.peek() === "#") this.skipToLineEnd();
    } while (this.take("\n"));
  }

  /** Reads one name of a dotted key, and goes down to it. */
  private name(): string {
    this.skipSpaces();
    const isQuoted = this.peek() === '"' || this.peek() === "'";
    const name = isQuoted ? this.string(this.peek()) : this.takeWhile(isInKey);
    if (!isQuoted && !name) this.fail((m) => m.configExpectedKey);
    this.skipSpaces();
    this.enter(name);
    return name;
  }

  /** The table that `name` has in `parent`, which is made if there is none. */
  private tableIn(parent: Table, name: string, origin: Origin): Table {
    const found = parent.get(name);
    if (found === undefined) {
      const table = new OpenTable();
      table.origin = origin;
      parent.set(name, table);
      return table;
    }
    const table = openTableOf(found);
    if (table && origin === "implied") return table;
    if (table?.origin !== (origin === "header" ? "implied" : "dotted")) {
      this.refuseDuplicate(this.path, this.at);
    }
    table.origin = origin;
    return table;
  }

  /** Adds a table to the list of tables that `name` has in `parent`. */
  private appendTable(parent: Table, name: string): Table {
    const list = parent.get(name) ?? [];
    if (!Array.isArray(list) || (parent.has(name) && !openTableOf(list))) {
      this.refuseDuplicate(this.path, this.at);
    }
    const table = new OpenTable();
    parent.set(name, list);
    this.enter(list.push(table) - 1);
    return table;
  }

  /** Reads `[a.b]` or `[[a.b]]`, and gives the table that the next lines fill. */
  private header(root: Table): Table {
    const isList = this.take("[[");
    if (!isList) this.at++;
    this.path = [];
    let parent = root;
    let name = this.name();
    for (; this.take("."); name = this.name()) parent = this.tableIn(parent, name, "implied");
    this.expect(isList ? "]]" : "]");
    return isList ? this.appendTable(parent, name) : this.tableIn(parent, name, "header");
  }

  /** Reads `a.b = value` into `table`. */
  private pair(table: Table): void {
    const depth = this.path.length;
    let parent = table;
    let name = this.name();
    for (; this.take("."); name = this.name()) parent = this.tableIn(parent, name, "dotted");
    this.expect("=");
    if (parent.has(name)) this.refuseDuplicate(this.path, this.at);
    this.skipSpaces();
    parent.set(name, this.value());
    while (this.path.length > depth) this.leave();
  }

  private value(): Value {
    const char = this.peek();
    if (char === "[") return this.array();
    if (char === "{") return this.inlineTable();
    if (char !== '"' && char !== "'") return this.literal();
    const isLong = this.peek(1) === char && this.peek(2) === char;
    return this.string(isLong ? char.repeat(3) : char);
  }

  private array(): Value[] {
    const items: Value[] = [];
    this.at++;
    for (this.skipLines(); !this.take("]"); this.skipLines()) {
      this.enter(items.length);
      items.push(this.value());
      this.leave();
      this.skipLines();
      this.expectComma("]");
    }
    return items;
  }

  private inlineTable(): Table {
    const table: Table = new Map();
    this.at++;
    for (this.skipLines(); !this.take("}"); this.skipLines()) {
      this.pair(table);
      this.skipLines();
      this.expectComma("}");
    }
    return table;
  }

  /** Reads a string that starts and ends with `quotes`: one quote, or three for several lines. */
  private string(quotes: string): string {
    const start = this.at;
    const quote = quotes.charAt(0);
    const isLong = quotes !== quote;
    const isPlain = (char: string) =>
      char < " "
        ? char === "\t" || (char === "\n" && isLong)
        : char !== quote && (char !== "\\" || quote === "'");
    this.at += quotes.length;
    if (isLong) this.take("\n");
    let value = this.takeWhile(isPlain);
    while (!this.take(quotes)) {
      const char = this.peek();
      if (char === "\\") value += isLong && this.joinLines() ? "" : this.escape(TOML_ESCAPES);
      else if (this.take(quote)) value += quote;
      else if (char && char !== "\n") this.fail((m) => m.configControl);
      else this.fail((m) => m.configUnclosed(quotes), start);
      value += this.takeWhile(isPlain);
    }
    // One or two quotes may stand right before the closing three.
    for (let extra = 0; isLong && extra < 2 && this.take(quote); extra++) value += quote;
    // An escape such as `\ud800` is half of a character, and would be printed as U+FFFD.
    if (!value.isWellFormed()) this.fail((m) => m.configBadEscape, start);
    return value;
  }

  /** Passes a backslash that ends its line, and the blanks that follow it. */
  private joinLines(): boolean {
    let ahead = 1;
    while (isSpace(this.peek(ahead))) ahead++;
    if (this.peek(ahead) !== "\n") return false;
    this.at += ahead;
    this.takeWhile((char) => isSpace(char) || char === "\n");
    return true;
  }

  private literal(): Value {
    const word = this.takeWhile(isInWord);
    const value = readLiteral(word);
    if (value !== undefined) return flagOctal(value);
    if (/^(\d{4}-|\d\d:)\d/.test(word)) return this.date(word);
    if (/^[+-]?nan$/.test(word)) return new Spelled(word, "number", "NaN");
    if (/^\+?inf$/.test(word)) return new Spelled(word, "number", "Infinity");
    if (word === "-inf") return new Spelled(word, "number", "-Infinity");
    this.fail((m) => (word ? m.configUnquotedString : m.configExpectedValue));
  }

  /** Bun knows the calendar, so it gets each date or time by itself. */
  private date(word: string): Spelled {
    const hasTime = this.peek() === " " && isDigit(this.peek(1));
    const text = hasTime && this.take(" ") ? `${word} ${this.takeWhile(isInWord)}` : word;
    try {
      if (!this.dates.has(text)) {
        const { date } = Bun.TOML.parse(`date = ${text}`) as { date: object };
        this.dates.set(text, new Spelled(text, "date", `${date}`));
      }
    } catch {
      this.fail((m) => m.configBadDate);
    }
    return this.dates.get(text) as Spelled;
  }
}
