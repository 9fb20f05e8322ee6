import type picocolors from "picocolors";
import { lazy } from "../lazy.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";
import { usesColor } from "../system/host/color.js";
import { realHost, type Stream } from "../system/host/host.js";

/** The functions of picocolors, and `isColorSupported`. */
export type Colors = ReturnType<typeof picocolors.createColors>;

type Style = Exclude<keyof Colors, "isColorSupported">;

// Only the names are here, so that picocolors need not load while colour is off.
const EFFECTS = "reset bold dim italic underline inverse hidden strikethrough";
const HUES = ["Black", "Red", "Green", "Yellow", "Blue", "Magenta", "Cyan", "White"];

let loaded: Colors | undefined;

function paint(style: Style, text: string): string {
  loaded ??= lazy.picocolors().loadStyles(realHost);
  return loaded[style](text);
}

/** Decides at each call, because `--no-color` is parsed after the program's imports have run. */
function colorsFor(stream: Stream): Colors {
  const isOn = () => usesColor(currentRunInfo(), stream);
  const styles: Record<string, unknown> = {
    get isColorSupported() {
      return isOn();
    },
  };
  const add = (name: string) => {
    styles[name] = (text: unknown) => (isOn() ? paint(name as Style, String(text)) : String(text));
  };
  for (const name of EFFECTS.split(" ")) add(name);
  add("gray");
  for (const hue of HUES) {
    add(hue.toLowerCase());
    add(`${hue.toLowerCase()}Bright`);
    add(`bg${hue}`);
    add(`bg${hue}Bright`);
  }
  return styles as unknown as Colors;
}

/**
 * Colours for text bound for stdout. They are on at a terminal and off in a pipe; `--no-color`,
 * NO_COLOR, FORCE_COLOR and TERM=dumb change that, and CI does not.
 */
export const colors: Colors = colorsFor(1);

/** Colours for text bound for stderr, decided as for `colors` but by that stream. */
export const stderrColors: Colors = colorsFor(2);
