import picocolors from "picocolors";
import { usesColor } from "../output/color.js";
import type { Stream } from "../process/host.js";

/** The functions of picocolors, and `isColorSupported`. */
export type Colors = ReturnType<typeof picocolors.createColors>;

const colored = picocolors.createColors(true);

/** Decides at each call, because `--no-color` is parsed after the program's imports have run. */
function colorsFor(stream: Stream): Colors {
  const result = {
    get isColorSupported() {
      return usesColor(stream);
    },
  } as Colors;
  for (const style of Object.keys(colored) as (keyof Colors)[]) {
    if (style === "isColorSupported") continue;
    const paint = colored[style];
    result[style] = (text) => (usesColor(stream) ? paint(text) : String(text));
  }
  return result;
}

/**
 * Colours for text bound for stdout. They are on at a terminal and off in a pipe; `--no-color`,
 * NO_COLOR, FORCE_COLOR and TERM=dumb change that, and CI does not.
 */
export const colors: Colors = colorsFor(1);

/** Colours for text bound for stderr, decided as for `colors` but by that stream. */
export const stderrColors: Colors = colorsFor(2);
