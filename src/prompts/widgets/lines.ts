import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { Editor, visible } from "./editor.js";
import { answerOf, maskOf, type TextOptions } from "./line.js";
import { paint } from "./style.js";
import {
  judge,
  type Key,
  type Validate,
  type Verdict,
  type Widget,
  type WidgetOptions,
} from "./widget.js";

/** Options of `Lines`. */
export interface LinesOptions extends TextOptions, WidgetOptions<string[]> {
  /** The message once there is a first value. */
  readonly again: string;
  /** Checks one value as it is added. `validate` checks the whole list. */
  readonly validateItem: Validate<string>;
}

/** Asks for one value on each line, until an empty line. Backspace goes back to an earlier value. */
export class Lines implements Widget<string[]> {
  private readonly editor = new Editor();
  private readonly items: string[] = [];
  private readonly options: LinesOptions;

  constructor(options: LinesOptions) {
    this.options = options;
  }

  press(key: Key): boolean {
    const goesBack = key.name === "backspace" && !this.editor.text;
    if (goesBack) this.editor.text = this.items.pop() ?? "";
    else this.editor.press(key);
    return key.name === "return";
  }

  async submit(): Promise<Verdict<string[]>> {
    const item = answerOf(this.editor.text, this.options);
    if (!item) return judge([...this.items], this.options.validate);
    const reason = await this.options.validateItem(item);
    if (!reason) {
      this.items.push(item);
      this.editor.text = "";
    }
    return { reason };
  }

  title(): string | undefined {
    return this.items.length > 0 ? this.options.again : undefined;
  }

  body(): string[] {
    const isOffering = this.items.length === 0 && !this.editor.text;
    const [first, ...more] = isOffering ? this.options.offer.split("\n") : [];
    const line = this.editor.draw(first, maskOf(this.options));
    return [...this.shownItems(), line, ...more.map(paint().dim)];
  }

  hints(): string[] {
    return this.editor.text ? [messagesOf(currentRunInfo()).hintAdd] : [];
  }

  summary(isAccepted: boolean): string {
    return (
      this.shownItems().join(", ") || (isAccepted ? this.options.offer.replaceAll("\n", ", ") : "")
    );
  }

  hasText(): boolean {
    return this.editor.text !== "";
  }

  private shownItems(): string[] {
    return this.items.map((item) => visible(item, maskOf(this.options)));
  }
}
