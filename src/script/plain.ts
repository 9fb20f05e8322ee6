import type { Host } from "../system/host/host.js";
import { hasPipes } from "../system/os/files.js";
import { IS_WINDOWS } from "../system/os/platform.js";
import type { Part } from "./template.js";

// Bun's shell needs a process of its own, which takes longer to start than most commands take to
// run. A command is "plain" if the shell would only have to start its programs. The kit starts
// those programs itself.

/**
 * The builtins of Bun's shell that finish at once and start no process. They never need to be
 * killed, so they can run in this process.
 */
const INSTANT = ["echo", "true", "false", "pwd", "basename", "dirname", "which", "mkdir", "touch"];
/** The other words that mean something to Bun's shell at the start of a command. */
const SHELL_WORDS = [
  ..."cd exit export ls mv rm seq yes if then elif else fi".split(" "),
  ...(IS_WINDOWS ? ["cat", "cp"] : []),
];

/** A program or builtin, and its arguments. */
export type Words = readonly string[];

/** A command's folder and environment. */
export interface CommandEnvironment {
  readonly cwd: string;
  readonly env: Host["env"];
}

/** A command, or a pipeline of them, that needs no shell of its own. */
export interface PlainCommand {
  /** The first stage, if it can run in this process. */
  readonly builtin: Words | undefined;
  readonly programs: readonly Words[];
}

/**
 * Splits a pipeline into the words of each stage. Returns `undefined` if the command has anything
 * that only a shell can handle, such as a variable, glob or redirect.
 */
function stagesOf(parts: readonly Part[]): Words[] | undefined {
  let words: string[] = [];
  const stages = [words];
  let word: string | undefined;
  let quote = "";
  for (const [at, part] of parts.entries()) {
    if ("object" in part) return undefined;
    if ("value" in part) {
      word = (word ?? "") + part.value;
      continue;
    }
    const start = at === 0 ? part.source.trimStart() : part.source;
    for (const char of at === parts.length - 1 ? start.trimEnd() : start) {
      if (char < " " || char > "~" || (quote !== "'" && "\\$`".includes(char))) return undefined;
      if (quote ? char === quote : char === "'" || char === '"') {
        quote = quote ? "" : char;
        word ??= "";
      } else if (!quote && (char === " " || char === "|")) {
        if (word !== undefined) words.push(word);
        word = undefined;
        if (char === " ") continue;
        words = [];
        stages.push(words);
      } else if (
        !quote &&
        ("&;<>(){}[]*?~#!".includes(char) || (char === "=" && words.length === 0))
      ) {
        return undefined;
      } else {
        word = (word ?? "") + char;
      }
    }
  }
  if (word !== undefined) words.push(word);
  return quote ? undefined : stages;
}

function isInstant([name = "", ...rest]: Words, isPiped: boolean): boolean {
  // Bun's `which` prints its failure differently when it writes to a pipe.
  if (name === "which") return !isPiped;
  if (name === "ls") return !rest.some((word) => /^-.*R/.test(word));
  if (name === "seq") return rest.every((word) => /^\d{1,5}$/.test(word));
  return INSTANT.includes(name);
}

/**
 * Replaces the first word with the program's path, as Bun's shell does. Returns `undefined` if that
 * word is a builtin or a keyword, or is not found.
 */
function withPath([name, ...rest]: Words, { cwd, env }: CommandEnvironment): Words | undefined {
  if (!name || INSTANT.includes(name) || SHELL_WORDS.includes(name)) return undefined;
  // A program that is not on PATH is left to the shell, which looks in more places and has its own
  // "not found" message.
  const path = Bun.which(name, { cwd, PATH: env.PATH ?? "" });
  return path ? [path, ...rest] : undefined;
}

/** How to run a command with no shell of its own, if that can be done. */
export function plainFormOf(
  parts: readonly Part[],
  where: CommandEnvironment,
): PlainCommand | undefined {
  const stages = stagesOf(parts);
  if (!stages || (stages.length > 1 && !hasPipes())) return undefined;
  const builtin = isInstant(stages[0] as Words, stages.length > 1) ? stages.shift() : undefined;
  const programs = stages.map((words) => withPath(words, where));
  return programs.every((words) => words !== undefined) ? { builtin, programs } : undefined;
}
