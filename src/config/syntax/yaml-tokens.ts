import { Scanner } from "./scanner.js";

/**
 * A `property` is an anchor or a tag. A `block` is a `|` or `>` scalar, from its header on.
 * An `unclosed` token is a quoted text that runs to the end of the file.
 */
type Kind = "sign" | "directive" | "property" | "alias" | "quoted" | "unclosed" | "block" | "plain";

/** A piece of YAML. Only whitespace and comments stand between two tokens. */
export interface Token {
  readonly kind: Kind;
  readonly start: number;
  readonly end: number;
  /** Whether a `[` or `{` is open where the token starts. */
  readonly isInBrackets: boolean;
  /** Whether the token starts a line that is indented no more than the key or dash that owns it. */
  readonly isOutdented: boolean;
}

/** Whether this is a space, a tab, a line's end or the file's. */
function isBlank(char: string): boolean {
  return char === " " || char === "\n" || char === "" || char === "\t";
}

function isFlowSign(char: string): boolean {
  return char === "," || char === "[" || char === "]" || char === "{" || char === "}";
}

/**
 * Cuts YAML into tokens, in one pass. That tells a bracket or a comma from the same character in a
 * text or a comment. It accepts any text: js-yaml judges whether the tokens make a document.
 */
export class YamlTokens extends Scanner {
  protected readonly format = "YAML";
  /** How many brackets are open. */
  private depth = 0;
  /** The column of the last key or dash outside brackets. Its value's lines are indented more. */
  private owner = -1;
  private lineStart = 0;
  /** The column of the node that becomes a key if a colon follows on this line. */
  private keyColumn: number | undefined;
  private last: Token | undefined;

  /** The next token, or `undefined` at the end of the text. */
  next(): Token | undefined {
    const indent = this.skipGap();
    if (this.peek() === "") return undefined;
    const start = this.at;
    const isInBrackets = this.depth > 0;
    const isOutdented = indent !== undefined && indent <= this.owner;
    const kind = this.skipToken();
    this.last = { kind, start, end: this.at, isInBrackets, isOutdented };
    return this.last;
  }

  /** Passes whitespace and comments. If that leads to another line, gives the line's indentation. */
  private skipGap(): number | undefined {
    let indent: number | undefined;
    for (;;) {
      this.skipSpaces();
      if (this.peek() === "#" && isBlank(this.text.charAt(this.at - 1))) this.skipToLineEnd();
      if (!this.take("\n")) return indent;
      this.lineStart = this.at;
      this.keyColumn = undefined;
      indent = this.skipIndent();
    }
  }

  private skipIndent(): number {
    const start = this.at;
    while (this.peek() === " ") this.at++;
    return this.at - start;
  }

  private skipToken(): Kind {
    const char = this.peek();
    const column = this.at - this.lineStart;
    if (this.depth === 0 && this.isMarker()) {
      this.at += 3;
      this.owner = -1;
      return "sign";
    }
    if (char === "%" && column === 0) {
      this.skipToLineEnd();
      return "directive";
    }
    if (this.isIndicator()) {
      if (this.depth === 0) [this.owner, this.keyColumn] = [this.keyColumn ?? column, undefined];
      this.at++;
      return "sign";
    }
    if (this.depth === 0) this.keyColumn ??= column;
    if (char === "[" || char === "{" || (this.depth > 0 && isFlowSign(char))) {
      if (char !== ",") this.depth += char === "[" || char === "{" ? 1 : -1;
      this.at++;
      return "sign";
    }
    if (char === "&" || char === "!" || char === "*") {
      const isVerbatim = char === "!" && this.peek(1) === "<";
      this.takeWhile((each) => !isBlank(each) && (isVerbatim ? each !== ">" : !isFlowSign(each)));
      if (isVerbatim) this.take(">");
      return char === "*" ? "alias" : "property";
    }
    if (char === '"' || char === "'") return this.skipQuoted(char);
    return this.depth === 0 && (char === "|" || char === ">") ? this.skipBlock() : this.skipPlain();
  }

  /** Whether the `---` or `...` of a document comes next. */
  private isMarker(): boolean {
    const { text, at } = this;
    if (at > 0 && text[at - 1] !== "\n") return false;
    return (text.startsWith("---", at) || text.startsWith("...", at)) && isBlank(this.peek(3));
  }

  /** Whether the next character is the last of its word. */
  private endsWord(): boolean {
    return isBlank(this.peek(1)) || (this.depth > 0 && isFlowSign(this.peek(1)));
  }

  /** Whether `-`, `?` or `:` comes next as syntax, and not as the start of a word. */
  private isIndicator(): boolean {
    const char = this.peek();
    if (char !== "-" && char !== "?" && char !== ":") return false;
    if (this.endsWord()) return true;
    // In brackets, the colon after a complete key needs no space, as in `{"a":1}`.
    if (char !== ":" || this.depth === 0 || !this.last) return false;
    const { kind, start } = this.last;
    return kind === "sign" ? "]}".includes(this.text.charAt(start)) : kind !== "property";
  }

  private skipQuoted(quote: string): Kind {
    const escaped = quote === '"' ? "\\" : "''";
    for (this.at++; this.at < this.text.length; ) {
      if (this.text.startsWith(escaped, this.at)) this.at += 2;
      else if (this.text[this.at++] === quote) return "quoted";
    }
    return "unclosed";
  }

  private skipBlock(): Kind {
    do this.skipToLineEnd();
    while (this.continuesBelow());
    return "block";
  }

  private skipPlain(): Kind {
    let end = ++this.at;
    for (let char = this.peek(); char !== ""; char = this.peek()) {
      if (char === "\n") {
        if (this.continuesBelow()) continue;
        break;
      }
      if (char === ":" ? this.endsWord() : this.depth > 0 && isFlowSign(char)) break;
      if (char === "#" && this.at > end) break;
      this.at++;
      if (!isBlank(char)) end = this.at;
    }
    this.at = end;
    return "plain";
  }

  /** From a line's end, goes to the next line with text, if that line continues the scalar. */
  private continuesBelow(): boolean {
    const lineEnd = this.at;
    let indent = -1;
    while (this.take("\n")) {
      indent = this.skipIndent();
      this.skipSpaces();
    }
    if (indent > this.owner && !this.isMarker()) return true;
    this.at = lineEnd;
    return false;
  }
}
