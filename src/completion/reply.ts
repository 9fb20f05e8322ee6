import { afterProgram, escapeWord, splitLine } from "../core/argv/split.js";
import type { Level } from "../core/command/level.js";
import type { Host } from "../system/host/host.js";
import { type Candidate, complete } from "./candidates.js";
import { nushellReply } from "./nushell.js";
import { listPaths } from "./paths.js";
import type { ShellName } from "./scripts.js";

/** Bash puts a space after a lone candidate, but after a folder the path may go on. */
function withoutSpace(paths: Candidate[]): Candidate[] {
  const [only] = paths;
  const isLoneFolder = paths.length === 1 && only?.value.endsWith("/");
  return only && isLoneFolder ? [only, { ...only, value: `${only.value}.` }] : paths;
}

/**
 * Answers a script's request. `line` is the command line up to the cursor. Bash also sends `tail`:
 * the end of the line that it will replace, which starts after any `:`, `=` or open quote. With
 * `list-paths` after that, paths come as candidates.
 *
 * Each line of the answer starts with a tag and a tab, so a script can skip stray output:
 * `prefix` (text that stays), `word` (a candidate), and `paths` (`files` or `directories`).
 * Users save the scripts, so a request must keep its meaning from one release to the next.
 */
export async function reply(
  host: Host,
  root: Level,
  shell: ShellName,
  [line = "", tail = "", mode]: readonly string[],
): Promise<string> {
  if (shell === "nushell") return nushellReply(host, root, line);
  const { words, last, quote } = splitLine(line);
  const partial = last ?? "";
  const { prefix, candidates, paths } = await complete(root, afterProgram(words), partial);
  const listed =
    paths && mode === "list-paths"
      ? withoutSpace(await listPaths(host, partial.slice(prefix.length), paths))
      : [];
  const kept = splitLine(line.slice(0, line.length - tail.length)).last ?? "";
  const home = listed.length > 0 && tail.startsWith("~/") ? "~/" : "";
  const zshEscape = (text: string) => text.replaceAll("\\", "\\\\").replaceAll(":", "\\:");

  const lines = [...candidates, ...listed].map(({ value, description }) => {
    if (shell === "bash")
      return home + escapeWord((prefix + value).slice(kept.length + home.length), quote);
    if (shell === "fish") return `${prefix}${value}\t${description}`;
    return zshEscape(value) + (description && `:${description.replaceAll("\\", "\\\\")}`);
  });
  return [
    ...(prefix ? [`prefix\t${prefix}`] : []),
    ...(paths ? [`paths\t${paths}`] : []),
    ...lines.map((text) => `word\t${text}`),
  ].join("\n");
}
