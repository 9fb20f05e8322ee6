import type {
  AliasEvent,
  DocumentEvent,
  Event,
  MappingEvent,
  ScalarEvent,
  SequenceEvent,
} from "js-yaml";
import { refuseFile } from "../problem.js";
import { NO_BREAK_SPACE, Scanner } from "./scanner.js";
import { flagOctal, Spelled } from "./spelling.js";
import { ALIASED, refuseDepth, type Table, type Value } from "./tree.js";
import { explain } from "./yaml-errors.js";
import { jsYaml, parseEvents } from "./yaml-events.js";
import { Merges, resolveScalar, standardTag } from "./yaml-schema.js";

type NodeEvent = ScalarEvent | SequenceEvent | MappingEvent | AliasEvent;

/** What an `&anchor` names. It has no value until its node has been read. */
interface Anchor {
  value?: Value;
}

/** The offset that js-yaml gives for a part that a node does not have. */
const ABSENT = -1;

/** How far to look for the end of an indentation made of no-break spaces. */
const WIDEST_INDENT = 200;

/** A `\U` escape above the last code point, for which js-yaml would give two unrelated characters. */
const BEYOND_UNICODE = /(?<!\\)(\\\\)*\\U(?!000|0010)/;

/** A document with each kind of event, and the entries that it must give. */
const SAMPLE = 'a: &x [!!str b, "c\\n"]\nd: *x\ne: |\n  f\n';
const SAMPLE_ENTRIES = '[["a",["b","c\\n"]],["d",["b","c\\n"]],["e","f\\n"]]';

let isLibraryUsable: boolean | undefined;

/** Whether the installed js-yaml's events mean what `YamlParser` expects. Others could give wrong values. */
function readsSample(): boolean {
  try {
    return JSON.stringify([...(new YamlParser(SAMPLE).document() as Table)]) === SAMPLE_ENTRIES;
  } catch {
    return false;
  }
}

/** Builds the tree of one YAML 1.2 document, with `<<` merges, from the events of js-yaml. */
export class YamlParser extends Scanner {
  protected readonly format = "YAML";
  private readonly yaml = jsYaml();
  private readonly anchors = new Map<string, Anchor>();
  private readonly merges = new Merges();
  /** What each handle of a `%TAG` directive stands for. */
  private readonly tagPrefixes = new Map<string, string>();
  private isVersion11 = false;
  private events: Event[] = [];
  /** The index of the next event. */
  private next = 0;

  parse(): Value {
    isLibraryUsable ??= readsSample();
    return isLibraryUsable ? this.document() : refuseFile((m) => m.configYamlLibrary);
  }

  /** Like `parse`, with no check of js-yaml. */
  document(): Value {
    const parsed = parseEvents(this.text);
    if (!Array.isArray(parsed)) this.fail(...explain(this.text, parsed));
    this.events = parsed;
    if (this.events.length === 0) return null;
    for (const directive of (this.events[this.next++] as DocumentEvent).directives) {
      if (directive.kind === "tag") this.tagPrefixes.set(directive.handle, directive.prefix);
      else this.isVersion11 = directive.version === "1.1";
    }
    const root = this.node(true);
    // Only the document's end may be left.
    if (this.next + 1 < this.events.length) refuseFile((m) => m.configNotTable);
    // With a no-break space after each colon, the whole file is one piece of text.
    if (typeof root === "string" && NO_BREAK_SPACE.test(root)) {
      this.fail((m) => m.configExpected([": "]), this.text.search(NO_BREAK_SPACE));
    }
    return root;
  }

  /** Where the next node starts. An empty scalar has no place, so it gets the last node's end. */
  private nextStart(): number {
    const event = this.events[this.next] as NodeEvent;
    if (event.type === this.yaml.EVENT_ID.ALIAS) return event.anchorStart - 1;
    if (event.type !== this.yaml.EVENT_ID.SCALAR) return event.start;
    if (event.valueStart === ABSENT) return this.at;
    return event.valueStart - (this.isQuoted(event) ? 1 : 0);
  }

  private isQuoted({ style }: ScalarEvent): boolean {
    const { SINGLE_QUOTED, DOUBLE_QUOTED } = this.yaml.SCALAR_STYLE;
    return style === SINGLE_QUOTED || style === DOUBLE_QUOTED;
  }

  /** Reads the next node. Afterwards `at` is where the node's text ends. */
  private node(isInBlock: boolean): Value {
    const { ALIAS, SCALAR } = this.yaml.EVENT_ID;
    const event = this.events[this.next++] as NodeEvent;
    if (event.type === ALIAS) return this.alias(event);
    const tag = this.tagOf(event);
    const anchor: Anchor = {};
    if (event.anchorStart !== ABSENT) {
      this.anchors.set(this.text.slice(event.anchorStart, event.anchorEnd), anchor);
    }
    anchor.value =
      event.type === SCALAR ? this.scalar(event, tag, isInBlock) : this.collection(event);
    return anchor.value;
  }

  private alias({ anchorStart, anchorEnd }: AliasEvent): Value {
    this.at = anchorEnd;
    const anchor = this.anchors.get(this.text.slice(anchorStart, anchorEnd));
    if (!anchor) this.fail((m) => m.configUnknownAlias);
    if (typeof anchor.value === "object" && anchor.value) ALIASED.add(anchor.value);
    // An alias inside its own anchor would nest without end.
    return anchor.value === undefined ? refuseDepth() : anchor.value;
  }

  private tagOf({ tagStart, tagEnd }: Exclude<NodeEvent, AliasEvent>): string | undefined {
    if (tagStart === ABSENT) return undefined;
    const tag = standardTag(this.text.slice(tagStart, tagEnd), this.tagPrefixes);
    return tag ?? this.fail((m) => m.configUnknownTag, tagStart);
  }

  private scalar(event: ScalarEvent, tag: string | undefined, isInBlock: boolean): Value {
    const { PLAIN, DOUBLE_QUOTED } = this.yaml.SCALAR_STYLE;
    const { style, valueStart, valueEnd } = event;
    const text = this.yaml.getScalarValue(this.text, event);
    if (valueEnd !== ABSENT) this.at = valueEnd + (this.isQuoted(event) ? 1 : 0);
    if (style === DOUBLE_QUOTED && BEYOND_UNICODE.test(this.text.slice(valueStart, valueEnd))) {
      this.fail((m) => m.configBadEscape, valueStart);
    }
    if (style !== PLAIN) return text;
    if (isInBlock) this.refuseFalseItem(valueStart);
    const value = resolveScalar(text, tag);
    return this.isVersion11 ? flagOctal(value) : value;
  }

  private collection(event: SequenceEvent | MappingEvent): Value {
    const isBlock = event.style === this.yaml.COLLECTION_STYLE.BLOCK;
    const isSequence = event.type === this.yaml.EVENT_ID.SEQUENCE;
    // The pair in `[a: 1]` is a mapping with no brackets of its own. It starts where its key does.
    const hasBrackets =
      !isBlock && (isSequence || (this.text[event.start] === "{" && !this.startsAt(event.start)));
    this.at = event.start;
    const value = isSequence ? this.sequence(isBlock) : this.mapping(isBlock);
    if (hasBrackets) this.skipClosingBracket();
    return value;
  }

  private startsAt(offset: number): boolean {
    return (this.events[this.next] as Partial<MappingEvent>).start === offset;
  }

  /** No event gives a closing bracket's place, which a collection that is used as a key needs. */
  private skipClosingBracket(): void {
    for (; !"]}".includes(this.peek()); this.at++) if (this.peek() === "#") this.skipToLineEnd();
    this.at++;
  }

  /** Passes the event that ends a collection, if it comes next. */
  private takeEnd(): boolean {
    const isEnd = this.events[this.next]?.type === this.yaml.EVENT_ID.POP;
    if (isEnd) this.next++;
    return isEnd;
  }

  private sequence(isBlock: boolean): Value[] {
    const items: Value[] = [];
    while (!this.takeEnd()) {
      this.enter(items.length);
      items.push(this.node(isBlock));
      this.leave();
    }
    return items;
  }

  private mapping(isBlock: boolean): Table {
    const table: Table = new Map();
    let firstStart: number | undefined;
    while (!this.takeEnd()) {
      const start = this.nextStart();
      firstStart ??= start;
      let key = this.key(start, isBlock);
      if (isBlock && this.isNoBreakSpaceAt(start)) {
        this.refuseFalseIndent(start, firstStart);
        // No-break spaces that stand alike before all the keys of a mapping are its indentation.
        key = key.trimStart() || key;
      }
      this.enter(key);
      const value = this.node(isBlock);
      if (key !== "<<" && !this.merges.claim(table, key)) this.refuseDuplicate(this.path, start);
      if (key !== "<<" || !this.merges.merge(table, value)) table.set(key, value);
      this.leave();
    }
    return table;
  }

  /** Reads a key. It is always text, and a collection counts as it was written. */
  private key(start: number, isInBlock: boolean): string {
    const value = this.node(isInBlock);
    if (value instanceof Spelled) return value.text;
    const isCollection = typeof value === "object" && value !== null;
    return isCollection ? this.text.slice(start, this.at).trim() : `${value}`;
  }

  private isNoBreakSpaceAt(offset: number): boolean {
    const char = this.text.charAt(offset);
    return char > "~" && NO_BREAK_SPACE.test(char);
  }

  /** A dash beside a no-break space looks like a list's item, but would be read as text. */
  private refuseFalseItem(start: number): void {
    if (!this.isNoBreakSpaceAt(this.text[start] === "-" ? start + 1 : start)) return;
    const before = this.text.slice(this.text.lastIndexOf("\n", start) + 1, start);
    const after = this.text.slice(start, start + WIDEST_INDENT);
    if (/^[ \t?:-]*$/.test(before) && /^\s*-\s/.test(after)) {
      this.refuseSyntax((m) => m.configNoBreakSpace, start);
    }
  }

  /** A key behind no-break spaces looks nested, but would be read as a sibling of the first key. */
  private refuseFalseIndent(start: number, firstStart: number): void {
    const width = (from: number) => this.text.slice(from, from + WIDEST_INDENT).search(/\S/);
    if (width(start) !== width(firstStart)) this.refuseSyntax((m) => m.configNoBreakSpace, start);
  }
}
