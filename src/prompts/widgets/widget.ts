import type { Key as ReadlineKey } from "node:readline";
import type { CommonOptions } from "@clack/prompts";

// The widgets of `withPrompt` and `ask`. They look and act like clack's, but clack's lists and
// `confirm` cannot refuse an answer, and its `text` cannot show the answer that was really taken.

/** What a widget gives if it is cancelled. */
export const CANCELLED: unique symbol = Symbol("cancelled");

/** A press of a key, with the text that it types. */
export interface Key extends ReadlineKey {
  readonly text: string | undefined;
}

/** Checks an answer. A returned reason refuses it. */
export type Validate<Value> = (value: Value) => Promise<string | undefined>;

/** The options that every widget has. */
export interface WidgetOptions<Value> extends CommonOptions {
  readonly message: string;
  readonly validate: Validate<Value>;
  /** What Enter alone submits. `invoke` uses it for an empty scripted answer. */
  readonly onEnter: Value;
}

/** What comes of submitting. With neither an answer nor a reason, the question goes on. */
export type Verdict<Value> = { readonly answer: Value } | { readonly reason: string | undefined };

/** The state of one question, which `showWidget` draws and gives keys to. */
export interface Widget<Value> {
  /** Acts on a key. Returns whether the key submits the answer. */
  press(key: Key): boolean;
  submit(): Promise<Verdict<Value>>;
  /** The lines under an open question. `list` draws as many items around the cursor as fit. */
  body(list: DrawList): string[];
  /** The keys that the open question explains. */
  hints(): string[];
  /** The answer so far, as a closed question shows it. */
  summary(isAccepted: boolean): string;
  /** Replaces the message while the question is open. */
  title?(): string | undefined;
  /** Whether Ctrl-D edits the typed text. Otherwise it cancels. */
  hasText?(): boolean;
}

/** Draws a list that may be too long for the screen. `above` counts the body's lines before it. */
export type DrawList = <Item>(list: {
  readonly items: readonly Item[];
  readonly cursor: number;
  readonly draw: (item: Item, isActive: boolean) => string;
  readonly above?: number;
  readonly maxItems?: number;
}) => string[];

/** The verdict of `validate` on an answer. */
export async function judge<Value>(
  answer: Value,
  validate: Validate<Value>,
): Promise<Verdict<Value>> {
  const reason = await validate(answer);
  return reason ? { reason } : { answer };
}
