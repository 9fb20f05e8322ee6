import { framesOutsideKit, placeOf } from "../core/render/thrown.js";
import { nodeFs } from "../system/os/files.js";
import type { Attempt, Site } from "./context.js";

// In `() => $\`…\``, the call of `$` is a tail call. The engine then drops the arrow function's frame,
// and the stack no longer has the command's line. So that line is looked for in the script's text.

/** Matches a template with this text, and with any expression in the place of each value. */
function patternOf(strings: readonly string[]): RegExp {
  return new RegExp(`[\\w$]+\`${strings.map(RegExp.escape).join("\\$\\{[^`]*?\\}")}\``, "g");
}

/** Where the search starts: at the step's name after the call of `step` or `parallel`. */
function startOf(text: string, line: number, name: string): number {
  const call = text.split("\n", line - 1).join("\n").length;
  const key = text
    .slice(call)
    .search(new RegExp(`(?<![\\w$])${RegExp.escape(name)}["']?\\s*[:,(]`));
  return call + Math.max(key, 0);
}

/**
 * The site of a command. If the step's function returned the command directly, it is found by its
 * `strings`, in the file that called the step.
 */
export function siteOfCommand(site: Site, strings: readonly string[], attempt?: Attempt): Site {
  const [, , caller = ""] = site.stack?.split("\n") ?? [];
  const place = attempt && framesOutsideKit(caller).length === 0 && placeOf(attempt.site);
  if (!place) return site;
  try {
    const text = nodeFs().readFileSync(place.file, "utf8");
    const start = startOf(text, place.line, attempt.name);
    const found = [...text.matchAll(patternOf(strings))].map(({ index }) => index);
    // A function that is defined above the call counts only if there is no doubt.
    const offset =
      found.find((index) => index >= start) ?? (found.length === 1 ? found[0] : undefined);
    if (offset === undefined) return site;
    const lines = text.slice(0, offset).split("\n");
    const column = (lines.at(-1) as string).length + 1;
    return { stack: `Error\n\n    at ${place.file}:${lines.length}:${column}` };
  } catch {
    return site; // A compiled program has no source files.
  }
}
