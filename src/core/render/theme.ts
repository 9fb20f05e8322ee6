import { usesColor } from "../../system/host/color.js";
import type { Stream } from "../../system/host/host.js";
import type { RunInfo, Theme } from "../../system/host/run-info.js";

// Written out, because loading picocolors would add a file to every help page at a terminal.
const CODES: Record<keyof Theme, readonly [on: string, off: string]> = {
  heading: ["1", "22"],
  command: ["36", "39"],
  flag: ["36", "39"],
  placeholder: ["33", "39"],
  muted: ["2", "22"],
  error: ["1;31", "22;39"],
  warning: ["1;33", "22;39"],
};

/** The program's theme for one stream. */
export function themeFor(info: RunInfo, stream: Stream): Theme {
  const isColored = usesColor(info, stream);
  const custom = info.options.theme;
  const theme = {} as Theme;
  for (const role of Object.keys(CODES) as (keyof Theme)[]) {
    const [on, off] = CODES[role];
    const own = custom?.[role];
    if (own) theme[role] = isColored ? own : (text) => Bun.stripANSI(own(text));
    else theme[role] = isColored ? (text) => `\x1b[${on}m${text}\x1b[${off}m` : String;
  }
  return theme;
}
