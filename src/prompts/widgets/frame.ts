import type { Writable } from "node:stream";
import { clack, clackSettings } from "../clack/choose.js";
import {
  S_BAR,
  S_BAR_END,
  S_STEP_ACTIVE,
  S_STEP_CANCEL,
  S_STEP_ERROR,
  S_STEP_SUBMIT,
} from "../symbols.js";
import { paint } from "./style.js";
import type { DrawList, Widget } from "./widget.js";

/** A question's state. `note` is the reason for a refusal, or says that a check is running. */
export interface Status {
  readonly kind: "open" | "checking" | "refused" | "accepted" | "cancelled";
  readonly note?: string;
}

/** For each state: the symbol, its colour, and the colour of the guide line. */
const LOOKS = {
  open: [S_STEP_ACTIVE, "cyan", "cyan"],
  checking: [S_STEP_ACTIVE, "dim", "cyan"],
  refused: [S_STEP_ERROR, "yellow", "yellow"],
  accepted: [S_STEP_SUBMIT, "green", "gray"],
  cancelled: [S_STEP_CANCEL, "red", "gray"],
} as const;

const GUIDE_WIDTH = 3;

/** Breaks text into lines of at most this width. No line starts with the space at which it broke. */
export function wrap(text: string, width: number): string[] {
  return text.split("\n").flatMap((line) => {
    if (Bun.stringWidth(line) <= width) return line;
    return Bun.wrapAnsi(line, Math.max(width, 1), { hard: true }).split("\n");
  });
}

/** Joins key hints into lines, and breaks only between two hints. */
function hintLines(hints: readonly string[], width: number): string[] {
  const { dim } = paint();
  const lines: string[] = [];
  for (const hint of hints) {
    // The first word names the key.
    const styled = hint.replace(/^\S+/, dim);
    const joined = `${lines.at(-1)} • ${styled}`;
    if (lines.length > 0 && Bun.stringWidth(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(...wrap(styled, width));
  }
  return lines;
}

/** The lines of a question, laid out as clack does. Long text wraps beside the guide line. */
export function frameOf(
  widget: Widget<unknown>,
  message: string,
  { kind, note }: Status,
  output: Writable & { readonly columns: number },
): string[] {
  const colors = paint();
  const { withGuide } = clackSettings();
  const [symbol, symbolColor, guideColor] = LOOKS[kind];
  const bar = colors[guideColor](S_BAR);
  const width = output.columns - GUIDE_WIDTH;
  const guided = (line: string) => (withGuide ? `${bar}  ${line}` : line);
  const isClosed = kind === "accepted" || kind === "cancelled";
  const [first, ...more] = wrap((!isClosed && widget.title?.()) || message, width);
  const gap = withGuide ? [colors.gray(S_BAR)] : [];
  const head = [...gap, `${colors[symbolColor](symbol)}  ${first}`, ...more.map(guided)];

  if (isClosed) {
    const summary = widget.summary(kind === "accepted");
    const style = (line: string) =>
      colors.dim(kind === "cancelled" ? colors.strikethrough(line) : line);
    const lines = wrap(summary, width).map(style).map(guided);
    return [...head, ...lines, ...(kind === "cancelled" && summary ? gap : [])];
  }

  const hints = hintLines(widget.hints(), width).map(guided);
  const notes = note
    ? wrap(note, width).map(kind === "refused" ? colors.yellow : colors.dim)
    : [""];
  const corner = (at: number) => (at === 0 ? colors[guideColor](S_BAR_END) : " ");
  const end = withGuide ? notes.map((line, at) => corner(at) + (line && `  ${line}`)) : notes;
  // The cursor rests on an empty line below the frame.
  const foot = [...hints, ...end.filter(Boolean), ""];
  const list: DrawList = ({ items, cursor, draw, above = 0, maxItems = Infinity }) =>
    clack().limitOptions({
      options: items as never[],
      cursor,
      maxItems,
      output,
      style: (item, isActive) => wrap(draw(item, isActive), width).join("\n"),
      columnPadding: GUIDE_WIDTH,
      rowPadding: head.length + above + foot.length + 1,
    });
  const body = widget.body(list).flatMap((line) => wrap(line, width));
  return [...head, ...body.map(guided), ...foot];
}
