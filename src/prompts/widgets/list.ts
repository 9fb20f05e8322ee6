import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { S_CHECKBOX_ACTIVE, S_CHECKBOX_INACTIVE, S_CHECKBOX_SELECTED } from "../symbols.js";
import { Editor } from "./editor.js";
import { type Item, search } from "./search.js";
import { actionOf, eachLine, paint, radio } from "./style.js";
import {
  type DrawList,
  judge,
  type Key,
  type Verdict,
  type Widget,
  type WidgetOptions,
} from "./widget.js";

/** A list with more choices than this is narrowed by typing. */
const LONGEST_PLAIN_LIST = 12;
const STEPS: Readonly<Record<string, number>> = { up: -1, left: -1, down: 1, right: 1 };

/** Options of `List`. Its answer is one value, or with `isMultiple` an array of values. */
export interface ListOptions extends WidgetOptions<unknown> {
  readonly options: readonly Item[];
  readonly isMultiple: boolean;
  /** The choices that start out ticked, or the one that starts under the cursor. */
  readonly offered: readonly Item[];
  /** Whether `validate` also reads a scripted answer that is one text. */
  readonly takesText: boolean;
}

/** Whether typing narrows a list of these choices. */
export function isSearchable(items: readonly Item[]): boolean {
  return items.length > LONGEST_PLAIN_LIST;
}

/** Asks for one or several choices of a list. */
export class List implements Widget<unknown> {
  private readonly options: ListOptions;
  private readonly m = messagesOf(currentRunInfo());
  /** The search text, for a long list. */
  private readonly editor: Editor | undefined;
  private shown: readonly Item[];
  private ticked: readonly Item[];
  private cursor: number;
  /** Whether an arrow key has been pressed since the search last changed. */
  private hasMoved = false;

  constructor(options: ListOptions) {
    const { options: items, offered, isMultiple } = options;
    this.options = options;
    this.editor = isSearchable(items) ? new Editor() : undefined;
    this.shown = items;
    this.ticked = offered;
    // A short list of several choices starts at its top, as clack's does.
    this.cursor = isMultiple && !this.editor ? 0 : this.offeredIndex();
  }

  press(key: Key): boolean {
    if (key.name === "return") return true;
    const { editor, shown, ticked } = this;
    const { isMultiple } = this.options;
    const action = editor ? (key.name ?? "") : actionOf(key);
    const step = STEPS[action];
    // An input method for Chinese or Japanese types a wide space.
    const isSpace = action === "space" || key.text === " " || key.text === "\u3000";
    const ticks = isSpace && !this.expectsSpace();
    if (step) this.hasMoved = true;
    if (step) this.cursor = (this.cursor + step + shown.length) % Math.max(shown.length, 1);
    else if (isMultiple && (ticks || (editor && action === "tab"))) this.tick();
    else if (editor) this.type(editor, key);
    else if (action === "a") this.ticked = ticked.length === shown.length ? [] : shown;
    else if (action === "i") this.ticked = shown.filter((item) => !ticked.includes(item));
    return false;
  }

  async submit(): Promise<Verdict<unknown>> {
    const { isMultiple, validate } = this.options;
    const values = this.chosen().map(({ value }) => value);
    if (isMultiple) return judge(values, validate);
    // With no match, the list already says why Enter does nothing.
    return values.length > 0 ? judge(values[0], validate) : { reason: undefined };
  }

  body(list: DrawList): string[] {
    const head = this.editor ? ["", ...this.searchLines(this.editor)] : [];
    const draw = (item: Item, isActive: boolean) => this.drawItem(item, isActive);
    return [...head, ...list({ items: this.shown, cursor: this.cursor, draw, above: head.length })];
  }

  hints(): string[] {
    const { m, editor } = this;
    const searching = editor ? [m.hintSearch] : [];
    const tick = this.expectsSpace() ? m.hintTickWithTab : m.hintTick;
    if (this.options.isMultiple) return [m.hintMove, tick, m.hintConfirm, ...searching];
    return [editor ? m.hintPick : m.hintMove, m.hintConfirm, ...searching];
  }

  summary(isAccepted: boolean): string {
    if (this.editor && !isAccepted) return this.editor.text;
    const labels = this.chosen().map(({ label }) => label);
    return labels.join(", ") || (isAccepted ? this.m.noneChosen : "");
  }

  hasText(): boolean {
    return Boolean(this.editor?.text);
  }

  private offeredIndex(): number {
    return Math.max(this.options.options.indexOf(this.options.offered[0] as Item), 0);
  }

  private chosen(): readonly Item[] {
    const { options: items, isMultiple } = this.options;
    if (isMultiple) return items.filter((item) => this.ticked.includes(item));
    return this.shown.slice(this.cursor, this.cursor + 1);
  }

  /** Whether a space goes on with the search, as in "New York", and so ticks nothing. */
  private expectsSpace(): boolean {
    const typed = this.editor?.text.toLowerCase();
    if (!typed || this.hasMoved) return false;
    return this.shown.some(({ label }) => Bun.stripANSI(label).toLowerCase().includes(`${typed} `));
  }

  private tick(): void {
    const item = this.shown[this.cursor];
    const others = this.ticked.filter((each) => each !== item);
    if (item) this.ticked = others.length < this.ticked.length ? others : [...others, item];
  }

  private type(editor: Editor, key: Key): void {
    const before = editor.text;
    editor.press(key);
    if (editor.text === before) return;
    const { found, best } = search(this.options.options, editor.text);
    this.shown = found;
    this.cursor = editor.text.trim() ? best : this.offeredIndex();
    this.hasMoved = false;
  }

  private searchLines(editor: Editor): string[] {
    const { dim, yellow } = paint();
    const { m, shown, ticked } = this;
    const counts = [
      ...(shown.length < this.options.options.length ? [m.matchCount(shown.length)] : []),
      // A ticked choice may be out of sight.
      ...(this.options.isMultiple && ticked.length > 0 ? [m.chosenCount(ticked.length)] : []),
    ];
    const count = counts.length > 0 ? dim(` (${counts.join(", ")})`) : "";
    const line = `${dim(m.searchLabel)} ${editor.draw()}${count}`;
    return shown.length > 0 ? [line] : [line, yellow(m.noMatches)];
  }

  private drawItem(item: Item, isActive: boolean): string {
    const { cyan, dim, green, isColorSupported } = paint();
    const isTicked = this.options.isMultiple && this.ticked.includes(item);
    const hint = item.hint && (isActive || isTicked) ? ` ${dim(`(${item.hint})`)}` : "";
    if (!this.options.isMultiple) return radio(item.label, isActive) + hint;
    const empty = isActive ? cyan(S_CHECKBOX_ACTIVE) : dim(S_CHECKBOX_INACTIVE);
    const box = isTicked ? green(S_CHECKBOX_SELECTED) : empty;
    // Without colour, nothing else would show where the cursor is.
    const pointer = isColorSupported ? "" : isActive ? "> " : "  ";
    return `${pointer}${box} ${isActive ? item.label : eachLine(item.label, dim)}${hint}`;
  }
}
