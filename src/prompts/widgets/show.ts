import type { Interface, Key as ReadlineKey } from "node:readline";
import type { Readable } from "node:stream";
import { messagesOf } from "../../messages/core.js";
import { currentRunInfo } from "../../runtime/lifecycle/current.js";
import { ERASE_DOWN, HIDE_CURSOR, SHOW_CURSOR, up } from "../../runtime/terminal/codes.js";
import { clackSettings } from "../clack/choose.js";
import { frameOf, type Status } from "./frame.js";
import { CANCELLED, type Key, type Widget, type WidgetOptions } from "./widget.js";

/** How long an Escape waits to become the start of another key's code. */
const ESCAPE_MS = 50;
/** A check that takes longer than this is shown to be running. A quicker one would only flicker. */
const SLOW_CHECK_MS = 100;

/** Draws one frame over the last. Like clack, it rewrites whole lines, from the first that changed. */
class Painter {
  private lines: readonly string[] = [];
  /** How many of the lines have scrolled off the screen, and so cannot be reached. */
  private gone = 0;
  private readonly output: NodeJS.WriteStream;

  constructor(output: NodeJS.WriteStream) {
    this.output = output;
  }

  /** With `isWhole`, every line is drawn again, as it must be after the window has changed its size. */
  draw(next: readonly string[], isWhole: boolean): void {
    if (isWhole) this.gone = 0;
    const { columns, rows } = this.output;
    // A terminal that has become narrower has wrapped the lines that it shows.
    const rowsOf = (line: string) => Math.ceil(Bun.stringWidth(line) / columns) || 1;
    const { lines } = this;
    const changed = isWhole ? 0 : next.findIndex((line, at) => line !== lines[at]);
    if (changed < 0 && next.length === lines.length) return;
    const start = Math.max(Math.min(changed, lines.length - 1), this.gone);
    const height = lines.slice(start).reduce((sum, line) => sum + rowsOf(line), 0);
    const erase = lines.length > 0 ? `${up(height - 1)}\r${ERASE_DOWN}` : HIDE_CURSOR;
    // A frame that ends above the screen is drawn anew, below its old lines.
    const isAnew = start >= next.length;
    this.output.write(erase + next.slice(isAnew ? 0 : start).join("\n"));
    this.gone = Math.max(isAnew ? 0 : this.gone, next.length - rows);
    this.lines = next;
  }
}

function isCancelKey({ text, name, sequence }: Key, widget: Widget<unknown>): boolean {
  if (sequence === "\x04") return !widget.hasText?.();
  return [text, name, sequence].some((it) => clackSettings().aliases.get(it ?? "") === "cancel");
}

/**
 * Shows a widget until its answer is accepted. As clack's prompts do, it gives a symbol if
 * it is cancelled. If the check of an answer throws, it rejects with that error.
 */
export function showWidget<Value>(
  widget: Widget<Value>,
  options: WidgetOptions<Value>,
): Promise<Value | symbol> {
  const input = options.input as Readable;
  const output = options.output as NodeJS.WriteStream;
  const { promise, resolve, reject } = Promise.withResolvers<Value | symbol>();
  const painter = new Painter(output);
  let status: Status = { kind: "open" };
  let isClosed = false;
  /** Set during a check, to the keys that wait for its end. */
  let waiting: Key[] | undefined;

  const draw = (next = status, isWhole = false) => {
    status = next;
    if (!isClosed) painter.draw(frameOf(widget, options.message, status, output), isWhole);
  };
  const onResize = () => draw(status, true);
  const close = (kind: "accepted" | "cancelled") => {
    if (isClosed) return;
    draw({ kind });
    isClosed = true;
    input.off("keypress", onKeypress);
    output.off("resize", onResize).write(`\n${SHOW_CURSOR}`);
  };
  const cancel = () => {
    close("cancelled");
    resolve(CANCELLED);
  };

  const submit = async () => {
    const keys: Key[] = [];
    waiting = keys;
    const note = messagesOf(currentRunInfo()).checkingAnswer;
    const timer = setTimeout(draw, SLOW_CHECK_MS, { kind: "checking", note });
    const verdict = await widget.submit().finally(() => clearTimeout(timer));
    waiting = undefined;
    if ("answer" in verdict) {
      close("accepted");
      return resolve(verdict.answer);
    }
    for (const key of keys) press(key);
    // The reason is drawn last, because those keys were typed before it could be read.
    draw(verdict.reason ? { kind: "refused", note: verdict.reason } : { kind: "open" });
  };
  const fail = (error: unknown) => {
    close("cancelled");
    reject(error);
  };
  const press = (key: Key) => {
    if (isClosed) return;
    if (isCancelKey(key, widget)) cancel();
    else if (waiting) waiting.push(key);
    else if (widget.press(key)) submit().catch(fail);
    else draw({ kind: "open" });
  };
  const onKeypress = (text: string | undefined, key: ReadlineKey) => press({ ...key, text });

  draw();
  const keyOptions: unknown = { escapeCodeTimeout: ESCAPE_MS };
  process.getBuiltinModule("node:readline").emitKeypressEvents(input, keyOptions as Interface);
  input.on("keypress", onKeypress);
  output.on("resize", onResize);
  options.signal?.addEventListener("abort", cancel);
  return promise;
}
