import { refuseFile } from "../problem.js";
import { NO_BREAK_SPACE } from "./scanner.js";
import { Spelled } from "./spelling.js";
import { refuseDepth, type Table, type Value } from "./tree.js";
import { isBlank, isFlowIndicator, YamlScanner } from "./yaml-scanner.js";
import { Merges, resolveScalar } from "./yaml-schema.js";

/** What an `&anchor` names. It has no value until its node has been read. */
interface Anchor {
  value?: Value;
}

/** The `&anchor` and `!tag` before a node. */
interface Properties {
  anchor?: Anchor | undefined;
  tag?: string | undefined;
}

/** A node before its properties apply. An unquoted scalar is still text, since a tag decides it. */
type Content = { readonly plain: string } | { readonly value: Value };

/** A mapping's key, and where it starts. */
interface Key {
  readonly name: string;
  readonly start: number;
}

/** Where a block node stands: after `key:`, after `-`, or after the `?` or `:` that starts a line. */
type Position = "value" | "item" | "explicit";

const EMPTY: Content = { plain: "" };

const TAG = /^!(?:<\S+>|(?:!|([\w-]+!))?[\w%#;/?:@&=+$.~*'()-]+)?$/;

/** How far to look for the end of an indentation made of no-break spaces. */
const WIDEST_INDENT = 200;

function isNoBreakSpace(char: string): boolean {
  return char > "~" && NO_BREAK_SPACE.test(char);
}

function isInName(char: string): boolean {
  return !isBlank(char) && !isFlowIndicator(char);
}

function finish(content: Content, properties: Properties | undefined): Value {
  const value = "plain" in content ? resolveScalar(content.plain, properties?.tag) : content.value;
  if (properties?.anchor) properties.anchor.value = value;
  return value;
}

/** One YAML 1.2 document, with `<<` merges. */
export class YamlParser extends YamlScanner {
  private readonly anchors = new Map<string, Anchor>();
  private readonly merges = new Merges();
  private hasDirectives = false;

  parse(): Value {
    this.startLine();
    this.skipDocumentEnds();
    this.skipDirectives();
    const hasMarker = this.isMarker() && this.take("---");
    if (this.hasDirectives && !hasMarker) this.fail((m) => m.configExpected(["---"]));
    const root = this.blockNode(-1, "value");
    this.skip();
    if (!this.isDocumentEnd()) this.failAtLeftover();
    this.skipDocumentEnds();
    if (this.peek()) refuseFile((m) => m.configNotTable);
    // With a no-break space after each colon, the whole file is one piece of text.
    if (typeof root === "string" && NO_BREAK_SPACE.test(root)) {
      this.fail((m) => m.configExpected([": "]), this.text.search(NO_BREAK_SPACE));
    }
    return root;
  }

  private skipDocumentEnds(): void {
    do this.skip();
    while (this.isMarker() && this.take("..."));
  }

  /** No directive changes how a file is read, but one that is garbled may have swallowed a key. */
  private skipDirectives(): void {
    let hasVersion = false;
    for (; this.peek() === "%"; this.skip()) {
      const line = this.takeWhile((char) => char !== "\n");
      this.hasDirectives = true;
      if (!/^%YAML\s/.test(line)) continue;
      if (hasVersion || !/^%YAML\s+\d+\.\d+(\s+(#.*)?)?$/.test(line)) {
        this.fail((m) => m.configTrailingText);
      }
      hasVersion = true;
    }
  }

  private failAtLeftover(): never {
    this.fail((m) => (this.isFirstOnLine() ? m.configBadIndent : m.configTrailingText));
  }

  /** Reads the properties that come next on this line. */
  private properties(): Properties | undefined {
    let found: Properties | undefined;
    for (let sign = this.peek(); sign === "&" || sign === "!"; sign = this.peek()) {
      found = this.combine(found, sign === "&" ? { anchor: this.anchor() } : { tag: this.tag() });
      this.skipSpaces();
      if (this.peek() === "*") this.fail((m) => m.configReserved(sign));
    }
    return found;
  }

  private anchor(): Anchor {
    const name = this.takeWhile(isInName).slice(1) || this.fail((m) => m.configReserved("&"));
    const anchor: Anchor = {};
    this.anchors.set(name, anchor);
    return anchor;
  }

  private tag(): string {
    const tag = this.takeWhile(this.peek(1) === "<" ? (char) => !isBlank(char) : isInName);
    const [isTag, handle] = TAG.exec(tag) ?? [];
    // A handle such as `!e!` needs a `%TAG` directive.
    if (!isTag || (handle && !this.hasDirectives)) this.fail((m) => m.configReserved("!"));
    return tag;
  }

  private combine(a: Properties | undefined, b: Properties | undefined): Properties | undefined {
    if (!a || !b) return a ?? b;
    if ((a.anchor && b.anchor) || (a.tag && b.tag)) {
      this.fail((m) => m.configReserved(a.anchor && b.anchor ? "&" : "!"));
    }
    return { ...a, ...b };
  }

  /** Reads an alias, a scalar that is not a block, or a collection in brackets. */
  private content(parent: number, inFlow: boolean): Content {
    const char = this.peek();
    if (char === "[") return { value: this.flowSequence(parent) };
    if (char === "{") return { value: this.flowMapping(parent) };
    if (char === '"' || char === "'") return { value: this.quotedScalar(parent) };
    if (char !== "*") return { plain: this.plainScalar(parent, inFlow) };
    const anchor = this.anchors.get(this.takeWhile(isInName).slice(1));
    if (!anchor) this.fail((m) => m.configUnknownAlias);
    // An alias inside its own anchor would nest without end.
    return { value: anchor.value === undefined ? refuseDepth() : anchor.value };
  }

  /** The key that was just read. It is always text, and a collection counts as it was written. */
  private key(value: Value, start: number): Key {
    if (value instanceof Spelled) return { name: value.text, start };
    const isCollection = typeof value === "object" && value !== null;
    return { name: isCollection ? this.text.slice(start, this.at).trim() : `${value}`, start };
  }

  private addPair(table: Table, { name, start }: Key, value: Value): void {
    if (name === "<<" && this.merges.merge(table, value)) return;
    if (name !== "<<" && !this.merges.claim(table, name)) {
      this.refuseDuplicate([...this.path, name], start);
    }
    table.set(name, value);
  }

  private blockNode(parent: number, position: Position): Value {
    // Properties on a line of their own belong to the whole node, and others to its first key.
    let outer: Properties | undefined;
    for (this.skip(); this.isInside(parent, position); this.skip()) {
      const start = this.at;
      const canOpen = this.isFirstOnLine() || (position !== "value" && !outer);
      if (canOpen && this.isIndicator("-")) return finish({ value: this.blockSequence() }, outer);
      if (canOpen && this.isIndicator("?")) return finish({ value: this.blockMapping() }, outer);
      const own = this.properties();
      if (own && this.skipRestOfLine()) {
        outer = this.combine(outer, own);
        continue;
      }
      if (this.peek() === "|" || this.peek() === ">") {
        return finish({ value: this.blockScalar(parent) }, this.combine(outer, own));
      }
      if (canOpen) this.refuseFalseIndicator();
      const content = this.content(parent, false);
      this.skipSpaces();
      if (!this.isIndicator(":")) return finish(content, this.combine(outer, own));
      if (!canOpen) this.fail((m) => m.configColonInValue);
      return finish({ value: this.blockMapping(this.implicitKey(content, own, start)) }, outer);
    }
    return finish(EMPTY, outer);
  }

  /** Whether the next token belongs to a node. A key's list may be as little indented as the key. */
  private isInside(parent: number, position: Position): boolean {
    if (this.isDocumentEnd()) return false;
    if (!this.isFirstOnLine() || this.line.indent > parent) return true;
    return this.line.indent === parent && position !== "item" && this.isIndicator("-");
  }

  /** A dash and a no-break space look like an item, but would be read as text. */
  private refuseFalseIndicator(): void {
    const next = this.peek(this.peek() === "-" ? 1 : 0);
    if (isNoBreakSpace(next) && /^\s*-\s/.test(this.text.slice(this.at, this.at + WIDEST_INDENT))) {
      this.refuseSyntax((m) => m.configNoBreakSpace, this.at);
    }
  }

  /** The column of the entry at `start`. Only spaces may put it there. */
  private columnOf(start: number): number {
    const column = start - this.line.start;
    if (column > this.line.indent && this.text.slice(this.line.start, start).includes("\t")) {
      this.fail((m) => m.configTabIndent, start);
    }
    return column;
  }

  /** Goes to the next token, and tells whether it starts another entry in this column. */
  private hasEntry(column: number): boolean {
    this.skip();
    if (this.isDocumentEnd()) return false;
    if (!this.isFirstOnLine() || this.columnOf(this.at) > column) this.failAtLeftover();
    return this.line.indent === column;
  }

  private blockSequence(): Value[] {
    const column = this.columnOf(this.at);
    const items: Value[] = [];
    do {
      this.at++;
      this.enter(items.length);
      items.push(this.blockNode(column, "item"));
      this.leave();
    } while (this.hasEntry(column) && this.isIndicator("-"));
    return items;
  }

  private spansLines(start: number): boolean {
    return this.text.slice(start, this.at).includes("\n");
  }

  /** Makes a key of what was just read, which must be on one line with its colon. */
  private implicitKey(content: Content, properties: Properties | undefined, start: number): Key {
    const key = this.key(finish(content, properties), start);
    this.skipSpaces();
    if (!this.isIndicator(":") || this.spansLines(start)) {
      this.fail((m) => m.configExpected([": "]), start);
    }
    // No-break spaces that stand alike before all the keys of a mapping are its indentation.
    if (!isNoBreakSpace(this.text.charAt(start))) return key;
    return { name: key.name.trimStart() || key.name, start };
  }

  /** Reads a mapping, from its `?` or from the colon after its `first` key. */
  private blockMapping(first?: Key): Table {
    const opening = first?.start ?? this.at;
    const column = this.columnOf(opening);
    const table: Table = new Map();
    let known = first;
    do {
      const start = known?.start ?? this.at;
      this.refuseFalseIndent(start, opening);
      if (!known && this.isIndicator("?")) {
        this.explicitPair(table, column);
        continue;
      }
      const properties = known ? undefined : this.properties();
      const key = known ?? this.implicitKey(this.content(column, false), properties, start);
      known = undefined;
      this.at++;
      this.enter(key.name);
      const value = this.blockNode(column, "value");
      this.leave();
      this.addPair(table, key, value);
    } while (this.hasEntry(column));
    return table;
  }

  /** A key behind no-break spaces looks nested, but would be read as a sibling of the `opening` one. */
  private refuseFalseIndent(start: number, opening: number): void {
    if (!isNoBreakSpace(this.text.charAt(start))) return;
    const width = (from: number) => this.text.slice(from, from + WIDEST_INDENT).search(/\S/);
    if (width(start) !== width(opening)) this.refuseSyntax((m) => m.configNoBreakSpace, start);
  }

  /** Reads `? key`, and the `: value` that may follow on another line. */
  private explicitPair(table: Table, column: number): void {
    const start = ++this.at;
    this.enter("?");
    const key = this.key(this.blockNode(column, "explicit"), start);
    this.leave();
    const hasValue = this.hasEntry(column) && this.isIndicator(":") && this.take(":");
    this.enter(key.name);
    const value = hasValue ? this.blockNode(column, "explicit") : null;
    this.leave();
    this.addPair(table, key, value);
  }

  /** Goes to the next token in brackets. Like Bun, this lets punctuation stand further left. */
  private skipInFlow(parent: number): void {
    this.skip();
    const isOutdented = this.isFirstOnLine() && this.line.indent <= parent;
    if (this.isDocumentEnd() || (isOutdented && !"]},:".includes(this.peek()))) {
      this.fail((m) => m.configUnclosedBracket);
    }
  }

  private flowNode(parent: number): Value {
    let properties: Properties | undefined;
    this.skipInFlow(parent);
    for (let more = this.properties(); more; more = this.properties()) {
      properties = this.combine(properties, more);
      this.skipInFlow(parent);
    }
    const value = finish(this.content(parent, true), properties);
    this.skipInFlow(parent);
    return value;
  }

  /** Reads an entry's first node, which is its key if a colon follows. */
  private flowStart(parent: number, step: string | number): Value {
    if (this.peek() === ",") this.fail((m) => m.configExpectedValue);
    if (this.isIndicator("?", true)) this.at++;
    this.enter(step);
    const node = this.flowNode(parent);
    this.leave();
    return node;
  }

  /** Adds `key` to `table`, with the `: value` that may follow it. */
  private flowPair(parent: number, table: Table, key: Key): Table {
    this.enter(key.name);
    const value = this.take(":") ? this.flowNode(parent) : null;
    this.leave();
    this.addPair(table, key, value);
    return table;
  }

  private flowSequence(parent: number): Value[] {
    const items: Value[] = [];
    this.at++;
    for (this.skipInFlow(parent); !this.take("]"); this.skipInFlow(parent)) {
      const start = this.at;
      const isExplicit = this.isIndicator("?", true);
      const node = this.flowStart(parent, items.length);
      const isPair = isExplicit || this.peek() === ":";
      if (isPair && !isExplicit && this.spansLines(start)) this.expect(",");
      items.push(isPair ? this.flowPair(parent, new Map(), this.key(node, start)) : node);
      this.expectComma("]");
    }
    return items;
  }

  private flowMapping(parent: number): Table {
    const table: Table = new Map();
    this.at++;
    for (this.skipInFlow(parent); !this.take("}"); this.skipInFlow(parent)) {
      const start = this.at;
      this.flowPair(parent, table, this.key(this.flowStart(parent, "?"), start));
      this.expectComma("}");
    }
    return table;
  }
}
