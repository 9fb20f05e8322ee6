import { hasPipes } from "../host/files.js";
import type { Host } from "../host/host.js";
import { IS_WINDOWS } from "../host/platform.js";
import type { Part } from "./template.js";

// Bun's shell needs a process of its own, which takes longer to start than most commands run. Where
// it would have nothing to do but start programs, they are started without it.

/** Built into Bun's shell, and over at once. They start no process, so they can run in this one. */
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

/** The stages of a pipeline that is nothing but words, in which a shell would find nothing to expand. */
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
  // It words a failure differently for a pipe.
  if (name === "which") return !isPiped;
  if (name === "ls") return !rest.some((word) => /^-.*R/.test(word));
  if (name === "seq") return rest.every((word) => /^\d{1,5}$/.test(word));
  return INSTANT.includes(name);
}

/** The words with the program's path first, as Bun's shell passes them. Nothing if it is no program. */
function withPath([name, ...rest]: Words, { cwd, env }: CommandEnvironment): Words | undefined {
  if (!name || INSTANT.includes(name) || SHELL_WORDS.includes(name)) return undefined;
  // The shell has its own places to look, and its own words for not finding it.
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
