import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { Line, type TextOptions } from "./line.js";
import { radio } from "./style.js";
import type { DrawList, Key, WidgetOptions } from "./widget.js";

const MOST_SHOWN = 6;
const NONE = -1;

/** Options of `PathLine`. */
export interface PathOptions extends TextOptions, WidgetOptions<string> {
  /** The existing paths that start with the typed text. */
  complete(typed: string): string[];
}

function commonStart(texts: readonly string[]): string {
  let start = [...(texts[0] ?? "")];
  for (const text of texts) while (!text.startsWith(start.join(""))) start = start.slice(0, -1);
  return start.join("");
}

/**
 * Asks for a path, with the existing paths that match it listed below. Enter takes the typed text
 * unless the arrow keys have picked a path, so a path that does not exist yet can be given.
 */
export class PathLine extends Line {
  private readonly complete: PathOptions["complete"];
  private paths: string[];
  private picked = NONE;

  constructor(options: PathOptions) {
    super(options);
    this.complete = options.complete;
    this.paths = this.findPaths();
  }

  override press(key: Key): boolean {
    const { editor, paths } = this;
    const step = key.name === "down" ? 1 : key.name === "up" ? -1 : 0;
    if (step) {
      // The typed text counts as one more stop in the round.
      const stops = paths.length + 1;
      this.picked = ((this.picked + 1 + step + stops) % stops) - 1;
      return false;
    }
    const picked = paths[this.picked];
    if (picked && (key.name === "return" || key.name === "tab")) editor.text = picked;
    else if (key.name === "tab")
      editor.text = commonStart(paths) || editor.text || this.options.offer;
    else editor.press(key);
    this.paths = this.findPaths();
    this.picked = NONE;
    return key.name === "return";
  }

  override body(list: DrawList): string[] {
    const { paths: items, picked } = this;
    const draw = (path: string) => radio(path, path === items[picked]);
    const cursor = Math.max(picked, 0);
    return [...super.body(list), ...list({ items, cursor, draw, above: 1, maxItems: MOST_SHOWN })];
  }

  override hints(): string[] {
    const m = messagesOf(currentRunInfo());
    return this.paths.length > 0 ? [m.hintPick, m.hintComplete, m.hintConfirm] : [];
  }

  /** An offered path is shown alone. Hidden files are listed once their dot is typed. */
  private findPaths(): string[] {
    const typed = this.editor.text.trimStart();
    if (!typed && this.options.offer) return [];
    const hidesDotFiles = !typed || typed.endsWith("/");
    return this.complete(typed).filter(
      (path) => path !== typed && !(hidesDotFiles && path[typed.length] === "."),
    );
  }
}
