import type picocolors from "picocolors";
import { usesColor } from "../host/color.js";
import type { Stream } from "../host/host.js";
import { currentSettings } from "../lifecycle/current.js";

/** The functions of picocolors, and `isColorSupported`. */
export type Colors = ReturnType<typeof picocolors.createColors>;

// picocolors itself is not loaded: it builds `process.stdout`, which doubles a program's start-up.
// A test holds every style to the same output.
const EFFECTS = {
  reset: [0, 0],
  bold: [1, 22],
  dim: [2, 22],
  italic: [3, 23],
  underline: [4, 24],
  inverse: [7, 27],
  hidden: [8, 28],
  strikethrough: [9, 29],
} as const;
const HUES = ["Black", "Red", "Green", "Yellow", "Blue", "Magenta", "Cyan", "White"];

/** Where a style inside the text ends ours too, ours starts again. Bold and dim share their end. */
function paint(text: string, start: number, end: number): string {
  const [on, off] = [`\x1b[${start}m`, `\x1b[${end}m`];
  return on + text.replaceAll(off, end === 22 ? off + on : on) + off;
}

/** Decides at each call, because `--no-color` is parsed after the program's imports have run. */
function colorsFor(stream: Stream): Colors {
  const isOn = () => usesColor(currentSettings(), stream);
  const styles: Record<string, unknown> = {
    get isColorSupported() {
      return isOn();
    },
  };
  const add = (name: string, start: number, end: number) => {
    styles[name] = (text: unknown) => (isOn() ? paint(String(text), start, end) : String(text));
  };
  Object.entries(EFFECTS).forEach(([name, [start, end]]) => void add(name, start, end));
  add("gray", 90, 39);
  HUES.forEach((hue, at) => {
    add(hue.toLowerCase(), 30 + at, 39);
    add(`${hue.toLowerCase()}Bright`, 90 + at, 39);
    add(`bg${hue}`, 40 + at, 49);
    add(`bg${hue}Bright`, 100 + at, 49);
  });
  return styles as unknown as Colors;
}

/**
 * Colours for text bound for stdout. They are on at a terminal and off in a pipe; `--no-color`,
 * NO_COLOR, FORCE_COLOR and TERM=dumb change that, and CI does not.
 */
export const colors: Colors = colorsFor(1);

/** Colours for text bound for stderr, decided as for `colors` but by that stream. */
export const stderrColors: Colors = colorsFor(2);
