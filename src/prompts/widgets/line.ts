import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { S_PASSWORD_MASK } from "../symbols.js";
import { Editor, visible } from "./editor.js";
import {
  type DrawList,
  judge,
  type Key,
  type Verdict,
  type Widget,
  type WidgetOptions,
} from "./widget.js";

/** What all widgets that take typed text are told. */
export interface TextOptions {
  /** The answer that an empty line accepts. It is shown until something is typed, one value on each line. */
  readonly offer: string;
  readonly isSecret: boolean;
}

/** Typed text as an answer: it loses its outer spaces, unless it is a secret. */
export function answerOf(text: string, { isSecret }: TextOptions): string {
  return isSecret ? text : text.trim();
}

/** The character that hides typed text, if the text is a secret. */
export function maskOf({ isSecret }: TextOptions): string | undefined {
  return isSecret ? S_PASSWORD_MASK : undefined;
}

/** Asks for one line of text. */
export class Line implements Widget<string> {
  protected readonly editor = new Editor();
  protected readonly options: TextOptions & WidgetOptions<string>;
  private wasSubmitted = false;

  constructor(options: TextOptions & WidgetOptions<string>) {
    this.options = options;
  }

  press(key: Key): boolean {
    this.editor.press(key);
    return key.name === "return";
  }

  submit(): Promise<Verdict<string>> {
    this.wasSubmitted = true;
    return judge(this.editor.text, this.options.validate);
  }

  body(_list: DrawList): string[] {
    return [this.editor.draw(this.options.offer, maskOf(this.options))];
  }

  hints(): string[] {
    // A refused secret cannot be corrected by eye.
    const needsClearing = this.options.isSecret && this.wasSubmitted && this.hasText();
    return needsClearing ? [messagesOf(currentRunInfo()).hintClear] : [];
  }

  summary(isAccepted: boolean): string {
    const typed = visible(answerOf(this.editor.text, this.options), maskOf(this.options));
    return typed || (isAccepted ? this.options.offer : "");
  }

  hasText(): boolean {
    return this.editor.text !== "";
  }
}
