import type { Level } from "../core/command/level.js";
import type { Host } from "../system/host/host.js";
import { complete } from "./candidates.js";
import { listPaths } from "./paths.js";

/** Text as a Nushell string. Unlike a POSIX shell's double quotes, these expand nothing. */
export function nuString(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/** Text as an argument. In a bare one, Nushell would expand `...` to `../..`. */
function nuWord(text: string): string {
  return /^[\p{L}\p{N}_@%+=:,./-]*$/u.test(text) && !text.includes("...") ? text : nuString(text);
}

/** A word without Nushell's three kinds of quotes, of which the last may still be open. */
function unquote(word: string): string {
  return word.replace(
    /"((?:\\.|[^"])*)"?|'([^']*)'?|`([^`]*)`?/gs,
    (_all, double?: string, single?: string, backtick?: string) =>
      double?.replace(/\\(["\\])/g, "$1") ?? single ?? backtick ?? "",
  );
}

/**
 * Answers Nushell's request, whose line holds its words as they were typed, one to a line. Each line
 * of the answer is `word`, a tab and a suggestion as JSON, whose value replaces the whole word.
 */
export async function nushellReply(host: Host, root: Level, line: string): Promise<string> {
  const words = line.split("\n").slice(1).map(unquote);
  const partial = words.pop() ?? "";
  const { prefix, candidates, paths } = await complete(root, words, partial);
  const listed = paths ? await listPaths(host, partial.slice(prefix.length), paths) : [];
  const home = paths && partial.startsWith("~/", prefix.length) ? "~/" : "";
  return [...candidates, ...listed]
    .map(({ value, description }) => {
      const suggestion = {
        value: prefix + home + nuWord(value.slice(home.length)),
        description: description || undefined,
      };
      return `word\t${JSON.stringify(suggestion)}`;
    })
    .join("\n");
}
