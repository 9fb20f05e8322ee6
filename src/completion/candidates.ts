import { route } from "../core/argv/route.js";
import { nextPositional, type Scan, startScan } from "../core/argv/scan.js";
import { takesOnlyChoices } from "../core/argv/words.js";
import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import { defaultKeyOf } from "../core/command/level.js";
import { loadChild } from "../core/command/load.js";
import { spellingsOf } from "../core/command/spellings.js";
import { isRequired } from "../core/parsers/spec.js";
import { descriptionOf, listingsOf } from "../core/render/outline.js";
import { escapeControls } from "../core/render/text.js";
import { knownArgs } from "../core/resolve/known.js";
import { messagesOf } from "../messages/core.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";

/** A word that could come next. */
export interface Candidate {
  readonly value: string;
  readonly description: string;
}

/** What could finish the word being typed. */
export interface Completion {
  /** The start of the word that stays as it is: `--flag=`. Candidates follow it. */
  readonly prefix: string;
  readonly candidates: readonly Candidate[];
  /** Set when the shell should complete paths as well. */
  readonly paths?: "files" | "directories" | undefined;
}

const NOTHING: Completion = { prefix: "", candidates: [] };

async function valuesOf(
  leaf: Level,
  scan: Scan,
  arg: Arg | undefined,
  prefix: string,
  partial: string,
): Promise<Completion> {
  if (!arg || arg.spec.secret) return NOTHING;
  const { complete, kind, pathType, items, join, variadic } = arg.spec;
  const separator = kind === "list" ? join?.(["", ""]) : variadic?.separator;
  const earlier =
    separator && partial.includes(separator)
      ? partial.slice(0, partial.lastIndexOf(separator) + separator.length)
      : "";
  // A list's own function sees the whole word. With `variadic`, it knows only of one value.
  const kept = complete && kind === "list" ? "" : earlier;
  const choices = kind === "list" ? items?.[0]?.choices : arg.spec.choices;
  const values =
    (await complete?.(partial.slice(kept.length), {
      args: await knownArgs(currentRunInfo(), leaf, scan),
    })) ??
    choices ??
    (kind === "boolean" ? ["true", "false"] : []);
  const candidates = values.map((value) => ({ value: kept + String(value), description: "" }));
  if (kind !== "path" || complete) return { prefix, candidates };
  return { prefix, candidates, paths: pathType === "directory" ? "directories" : "files" };
}

function flagsOf(levels: readonly Level[], partial: string): Candidate[] {
  const m = messagesOf(currentRunInfo());
  const flags = new Map(levels.flatMap((level) => [...spellingsOf(level).flags]));
  const candidates: Candidate[] = [];
  for (const [value, { arg, negated }] of flags) {
    const declared = negated ? partial.startsWith("--no") && `--${value.slice(5)}` : value;
    if (arg.spec.hidden || !declared || !arg.flags.includes(declared)) continue;
    candidates.push({ value, description: descriptionOf(arg, m) });
  }
  return candidates;
}

function commandsOf(level: Level): Candidate[] {
  return listingsOf(level, messagesOf(currentRunInfo())).flatMap(({ name, aliases, summary }) =>
    [name, ...aliases].map((value) => ({ value, description: summary })),
  );
}

async function forFlagWord(leaf: Level, scan: Scan, partial: string): Promise<Completion> {
  const fallback = scan.taken === 0 ? defaultKeyOf(leaf) : undefined;
  const other = fallback === undefined ? scan.unnamed : await loadChild(leaf, fallback);
  const levels = other ? [other, leaf] : [leaf];
  const equals = partial.indexOf("=");
  if (equals < 0) return { prefix: "", candidates: flagsOf(levels, partial) };
  const name = partial.slice(0, equals);
  const flag = spellingsOf(leaf).flags.get(name) ?? (other && spellingsOf(other).flags.get(name));
  const owner = flag && other && !leaf.all.includes(flag.arg) ? other : leaf;
  return valuesOf(
    owner,
    scan,
    flag?.negated ? undefined : flag?.arg,
    `${name}=`,
    partial.slice(equals + 1),
  );
}

async function find(root: Level, words: readonly string[], partial: string): Promise<Completion> {
  const scan = startScan(words);
  const leaf = await route(root, scan, true);
  const problem = scan.problems.at(-1);
  if (scan.hasUnknownCommand) return NOTHING;
  if (problem?.kind === "noValue" && problem.next === undefined) {
    return valuesOf(leaf, scan, problem.arg, "", partial);
  }
  if (partial[0] === "-" && !scan.literal) return forFlagWord(leaf, scan, partial);
  const { open } = scan;
  const ofOption = await valuesOf(leaf, scan, open, "", partial);
  if (open && !takesOnlyChoices(open.spec)) return ofOption;
  const arg = scan.topic ? undefined : nextPositional(scan, leaf);
  const values = await valuesOf(leaf, scan, arg?.spec.hidden ? undefined : arg, "", partial);
  // After a variadic positional's first word, the next word could also be the last positional.
  const last = leaf.positionals.at(-1);
  const isAlso = arg?.spec.variadic && arg !== leaf.rest && last !== arg && !last?.spec.hidden;
  const mayBeLast = isAlso && (scan.given.has(arg) || !isRequired(arg.spec));
  const ofLast = await valuesOf(leaf, scan, mayBeLast ? last : undefined, "", partial);
  const commands = scan.literal || scan.taken > 0 ? [] : commandsOf(leaf);
  const candidates = [
    ...ofOption.candidates,
    ...commands,
    ...values.candidates,
    ...ofLast.candidates,
  ];
  const paths = ofLast.paths === "files" ? "files" : (values.paths ?? ofLast.paths);
  return { ...values, ...(paths && { paths }), candidates };
}

/** Completes `partial`, which follows `words`. It imports only their branch and runs no hook. */
export async function complete(
  root: Level,
  words: readonly string[],
  partial: string,
): Promise<Completion> {
  const found = await find(root, words, partial);
  const typed = partial.slice(found.prefix.length);
  const candidates = found.candidates
    .filter(
      ({ value }) => value !== "" && value.startsWith(typed) && escapeControls(value) === value,
    )
    .map(({ value, description }) => ({
      value,
      description: escapeControls(Bun.stripANSI(description.split("\n", 1)[0] as string)),
    }));
  return { ...found, candidates };
}
