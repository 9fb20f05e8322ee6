import type { Interface } from "node:readline";
import { newKeyStream } from "../../runtime/terminal/index.js";
import { paint } from "./style.js";
import type { Key } from "./widget.js";

/** Keys that readline would act on, but that must not change the text. */
const IGNORED = ["return", "enter", "tab", "up", "down"];

/** One line of typed text, with readline's editing keys. */
export class Editor {
  /** Made at the first key, so that the question does not wait for it. */
  private readline: Interface | undefined;

  get text(): string {
    return this.readline?.line ?? "";
  }

  set text(text: string) {
    this.open().write(null, { ctrl: true, name: "e" });
    this.open().write(null, { ctrl: true, name: "u" });
    this.open().write(text, {});
  }

  press(key: Key): void {
    if (!IGNORED.includes(key.name ?? "")) this.open().write(key.text ?? null, key);
  }

  /** The text with its cursor. `mask` stands for each character of a secret. */
  draw(placeholder = "", mask?: string): string {
    const { inverse, hidden, dim, isColorSupported } = paint();
    const blank = inverse(hidden("_"));
    if (!this.text) {
      const [first, ...rest] = placeholder;
      return first ? inverse(first) + dim(rest.join("")) : blank;
    }
    const at = this.readline?.cursor ?? 0;
    const [under, ...after] = visible(this.text.slice(at), mask);
    // Without colour, the character under the cursor cannot be inverted.
    const marked = (text: string) => (isColorSupported ? inverse(text) : `|${text}`);
    const cursor = under ? marked(under) + after.join("") : mask ? blank : "█";
    return visible(this.text.slice(0, at), mask) + cursor;
  }

  private open(): Interface {
    this.readline ??= process
      .getBuiltinModule("node:readline")
      .createInterface({ input: newKeyStream(), terminal: true, prompt: "", historySize: 0 });
    return this.readline;
  }
}

/** Typed text as it is drawn. A pasted tab becomes a space, because its width is not known. */
export function visible(text: string, mask?: string): string {
  return mask ? mask.repeat([...text].length) : text.replaceAll("\t", " ");
}
