import { ESCAPES, isSpace, Scanner } from "./scanner.js";

const YAML_ESCAPES = {
  ...ESCAPES,
  "\t": "\t",
  " ": " ",
  "/": "/",
  0: "\0",
  a: "\x07",
  e: "\x1b",
  v: "\v",
  N: "\x85",
  _: "\xa0",
  L: "\u2028",
  P: "\u2029",
  U: 8,
};

/** Whether this is a space, a tab, a line's end or the file's. */
export function isBlank(char: string): boolean {
  return char === " " || char === "\n" || char === "" || char === "\t";
}

/** Whether this character has a meaning inside `[…]` and `{…}`. */
export function isFlowIndicator(char: string): boolean {
  return char === "," || char === "[" || char === "]" || char === "{" || char === "}";
}

/** The lines of a `>` block as one text. Only a break between two unindented lines is folded. */
function foldLines(lines: readonly string[]): string {
  let text = "";
  let previous = "";
  let breaks = 0;
  for (const line of lines) {
    if (line) {
      const folds = previous !== "" && !isSpace(previous.charAt(0)) && !isSpace(line.charAt(0));
      text += (folds ? "\n".repeat(breaks - 1) || " " : "\n".repeat(breaks)) + line;
      previous = line;
      breaks = 0;
    }
    breaks++;
  }
  return text;
}

/**
 * YAML's whitespace, indentation and scalars. Wherever a method takes `parent`, that is the
 * indentation of the block that holds the node, whose further lines must be indented more.
 */
export abstract class YamlScanner extends Scanner {
  protected readonly format = "YAML";
  /** Of the last line that `skip` came to: its start, its first token, and its leading spaces. */
  protected line = { start: 0, first: 0, indent: 0 };

  /** Passes the whitespace that starts a line. */
  protected startLine(): void {
    const start = this.at;
    const indent = this.skipIndent();
    this.skipSpaces();
    this.line = { start, first: this.at, indent };
  }

  private skipIndent(most = Infinity): number {
    const start = this.at;
    while (this.peek() === " " && this.at - start < most) this.at++;
    return this.at - start;
  }

  /** Passes spaces and a comment, and tells whether that was the rest of the line. */
  protected skipRestOfLine(): boolean {
    this.skipSpaces();
    if (this.peek() === "#" && isBlank(this.text.charAt(this.at - 1))) this.skipToLineEnd();
    return this.peek() === "\n" || this.peek() === "";
  }

  /** Passes whitespace and comments, up to the next token. */
  protected skip(): void {
    while (this.skipRestOfLine() && this.take("\n")) this.startLine();
  }

  protected isFirstOnLine(): boolean {
    return this.at === this.line.first;
  }

  /** Whether `-`, `?` or `:` comes next as syntax, and not as part of a word. */
  protected isIndicator(char: string, inFlow = false): boolean {
    if (this.peek() !== char) return false;
    return isBlank(this.peek(1)) || (inFlow && isFlowIndicator(this.peek(1)));
  }

  /** Whether the `---` or `...` of a document comes next. */
  protected isMarker(): boolean {
    const char = this.peek();
    if ((char !== "-" && char !== ".") || this.peek(1) !== char || this.peek(2) !== char)
      return false;
    return isBlank(this.peek(3)) && (this.at === 0 || this.text[this.at - 1] === "\n");
  }

  protected isDocumentEnd(): boolean {
    return this.peek() === "" || this.isMarker();
  }

  /** Passes a scalar's line breaks. Gives how many they were, or 0 if it cannot go on after them. */
  private skipBreaks(parent: number): number {
    let breaks = 0;
    let indent = 0;
    for (; this.take("\n"); breaks++) {
      indent = this.skipIndent();
      this.skipSpaces();
    }
    return indent > parent && !this.isDocumentEnd() ? breaks : 0;
  }

  /** Reads one line of an unquoted scalar, without its trailing spaces. */
  private plainLine(inFlow: boolean): string {
    const start = this.at;
    let end = start;
    for (let char = this.peek(); char !== "" && char !== "\n"; char = this.peek()) {
      if (char === ":" ? this.isIndicator(char, inFlow) : inFlow && isFlowIndicator(char)) break;
      if (char === "#" && (this.at > end || end === start)) break;
      this.at++;
      if (!isSpace(char)) end = this.at;
    }
    this.at = end;
    return this.text.slice(start, end);
  }

  /** Reads an unquoted scalar, which may be empty. */
  protected plainScalar(parent: number, inFlow: boolean): string {
    const first = this.peek();
    const reserved = inFlow ? "&*!|>%@`#" : "&*!|>%@`#]}";
    if (first && reserved.includes(first)) this.fail((m) => m.configReserved(first));
    if (this.isIndicator("-", inFlow) || this.isIndicator("?", inFlow)) {
      this.fail((m) => m.configReserved(`${first} `));
    }
    let value = this.plainLine(inFlow);
    while (value) {
      const end = this.at;
      this.skipSpaces();
      const breaks = this.skipBreaks(parent);
      const more = breaks > 0 && this.plainLine(inFlow);
      if (!more) {
        this.at = end;
        break;
      }
      value += ("\n".repeat(breaks - 1) || " ") + more;
    }
    return value;
  }

  /** Reads a scalar in single or double quotes. */
  protected quotedScalar(parent: number): string {
    const start = this.at;
    const quote = this.peek();
    const isPlain = (char: string) =>
      char !== quote && !isBlank(char) && (char !== "\\" || quote === "'");
    const emptyLines = () => {
      const breaks = this.skipBreaks(parent) || this.fail((m) => m.configUnclosed(quote), start);
      return "\n".repeat(breaks - 1);
    };
    let value = "";
    for (this.at++; ; ) {
      value += this.takeWhile(isPlain);
      const spaces = this.takeWhile(isSpace);
      if (isBlank(this.peek())) value += emptyLines() || " ";
      else if (spaces) value += spaces;
      else if (this.peek(1) === "\n" && this.take("\\")) value += emptyLines();
      else if (this.peek() === "\\") value += this.escape(YAML_ESCAPES);
      else if (quote === "'" && this.take("''")) value += quote;
      else break;
    }
    this.at++;
    return value;
  }

  /** Reads a `|` or `>` block, and stops at the end of its last line. */
  protected blockScalar(parent: number): string {
    const header = this.takeWhile((char) => "|>+-123456789 \t".includes(char));
    if (
      !/^[|>]\s*([+-]\s*([1-9]\s*)?|[1-9]\s*([+-]\s*)?)?$/.test(header) ||
      !this.skipRestOfLine()
    ) {
      this.fail((m) => m.configReserved(header.charAt(0)));
    }
    const stated = /\d/.exec(header);
    const lines = this.blockLines(parent, stated ? parent + Number(stated[0]) : Infinity);
    const count = lines.findLastIndex(Boolean) + 1;
    const content = lines.slice(0, count);
    const text = header[0] === ">" ? foldLines(content) : content.join("\n");
    if (header.includes("-")) return text;
    return (
      text +
      (count > 0 ? "\n" : "") +
      (header.includes("+") ? "\n".repeat(lines.length - count) : "")
    );
  }

  /** A block's lines, less their indentation. If that is `Infinity`, the first line sets it. */
  private blockLines(parent: number, stated: number): string[] {
    const lines: string[] = [];
    let indent = stated;
    let widest = 0;
    while (this.peek() === "\n" && this.peek(1) !== "") {
      const end = this.at++;
      const found = this.skipIndent(indent);
      const isEmpty = this.peek() === "\n" || this.peek() === "";
      widest = Math.max(widest, found);
      if (!isEmpty && indent === Infinity) {
        indent = Math.max(found, parent + 1);
        if (found > parent && widest > found) this.fail((m) => m.configBadIndent);
      }
      if (lines.length === 0 && found === 0 && this.peek() === "\t")
        this.fail((m) => m.configTabIndent);
      if (!isEmpty && (found < indent || this.isMarker())) {
        this.at = end;
        break;
      }
      // Spaces at the very end of the file are no further line.
      if (this.peek() === "" && lines.length > 0) break;
      const start = this.at;
      this.skipToLineEnd();
      lines.push(this.text.slice(start, this.at));
    }
    return lines;
  }
}
