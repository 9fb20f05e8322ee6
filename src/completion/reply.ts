import { afterProgram, escapeWord, splitLine } from "../argv/split.js";
import type { Level } from "../command/level.js";
import { complete } from "./candidates.js";
import type { Shell } from "./scripts.js";

/**
 * Answers a script's request. `line` is the command line up to the cursor. Bash also sends `tail`:
 * the end of the line that it will replace, which starts after any `:`, `=` or open quote.
 *
 * Each line of the answer starts with a tag and a tab, so a script can skip stray output:
 * `prefix` (text that stays), `word` (a candidate), and `paths` (`files` or `directories`).
 */
export async function reply(
  root: Level,
  shell: Shell,
  line: string,
  tail: string,
): Promise<string> {
  const { words, last, quote } = splitLine(line);
  const { prefix, candidates, paths } = await complete(root, afterProgram(words), last ?? "");
  const kept = splitLine(line.slice(0, line.length - tail.length)).last ?? "";
  const zshEscape = (text: string) => text.replaceAll("\\", "\\\\").replaceAll(":", "\\:");

  const lines = candidates.map(({ value, description }) => {
    if (shell === "bash") return escapeWord((prefix + value).slice(kept.length), quote);
    if (shell === "fish") return `${prefix}${value}\t${description}`;
    return zshEscape(value) + (description && `:${description.replaceAll("\\", "\\\\")}`);
  });
  return [
    ...(prefix ? [`prefix\t${prefix}`] : []),
    ...(paths ? [`paths\t${paths}`] : []),
    ...lines.map((text) => `word\t${text}`),
  ].join("\n");
}
