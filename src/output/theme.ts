import type { Stream } from "../process/host.js";
import { currentRun } from "../process/host.js";
import { usesColor } from "./color.js";

/** How help and errors are styled. Where colour is off, escape codes in the results are dropped. */
export interface Theme {
  /** `USAGE`, `OPTIONS` and the other headings. */
  heading: (text: string) => string;
  /** Command names. */
  command: (text: string) => string;
  /** Flags and positionals. */
  flag: (text: string) => string;
  /** The `<value>` after a flag. */
  placeholder: (text: string) => string;
  /** Notes such as defaults, and pointers to more help. */
  muted: (text: string) => string;
  /** The `error:` label. */
  error: (text: string) => string;
  /** The `warning:` label. */
  warning: (text: string) => string;
}

// Written out, because importing picocolors would double the time that help takes.
const CODES: Record<keyof Theme, readonly [on: string, off: string]> = {
  heading: ["1", "22"],
  command: ["36", "39"],
  flag: ["36", "39"],
  placeholder: ["33", "39"],
  muted: ["2", "22"],
  error: ["1;31", "22;39"],
  warning: ["1;33", "22;39"],
};

/** The run's theme for one stream. */
export function themeFor(stream: Stream): Theme {
  const isColored = usesColor(stream);
  const custom = currentRun()?.options.theme;
  const theme = {} as Theme;
  for (const role of Object.keys(CODES) as (keyof Theme)[]) {
    const [on, off] = CODES[role];
    const own = custom?.[role];
    if (own) theme[role] = isColored ? own : (text) => Bun.stripANSI(own(text));
    else theme[role] = isColored ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String;
  }
  return theme;
}
