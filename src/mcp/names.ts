import { DefinitionError } from "../errors.js";

// Names for tools and inputs that every client accepts.

/** Claude's limit on an input's name, and on `mcp__<server>__<tool>`. It covers Cursor's too. */
const LONGEST_NAME = 64;
const CLIENT_PREFIX = "mcp____".length;
/** A program's long name never leaves its tools less room than this. */
const LEAST_ROOM = 32;
const HASH_LENGTH = 8;

/** A name to be made acceptable. `id` tells apart two things that have the same name. */
interface Candidate {
  readonly id: string;
  readonly name: string;
}

/**
 * Gives each candidate a different name that is valid. A name that is already so stays as it is.
 * One that is too long, or would be shared, ends in a hash of its id.
 */
function uniqueNames(
  owner: string,
  candidates: readonly Candidate[],
  clean: (name: string) => string,
  room: number,
): string[] {
  const byName = Map.groupBy(candidates, ({ name }) => clean(name));
  const names = candidates.map((candidate) => {
    const name = clean(candidate.name);
    const rivals = (byName.get(name) ?? []).filter((other) => other !== candidate);
    const isUnchanged = (other: Candidate) => other.name === name;
    const isFree = rivals.length === 0 || (isUnchanged(candidate) && !rivals.some(isUnchanged));
    if (isFree && name.length <= room) return name;
    const hash = Bun.SHA256.hash(candidate.id, "hex").slice(0, HASH_LENGTH);
    // Both ends stay: the start names the group, and the end names the action.
    const half = Math.floor((room - HASH_LENGTH - 2) / 2);
    const isLong = name.length > room - HASH_LENGTH - 1;
    return `${isLong ? `${name.slice(0, half)}_${name.slice(-half)}` : name}_${hash}`;
  });
  if (new Set(names).size === names.length) return names;
  const shared = names.find((name, at) => names.indexOf(name) !== at) as string;
  throw new DefinitionError(owner, shared, "MCP would give this name out twice");
}

/** The words of a command's path that name it: all but the program's, unless it is the root. */
export function wordsOf(path: readonly string[]): readonly string[] {
  return path.length > 1 ? path.slice(1) : path;
}

/** A tool's name by the protocol's own rules, which allow dots and any length. */
export function plainName(path: readonly string[]): string {
  return wordsOf(path)
    .join("_")
    .replace(/[^\w.-]/g, "_");
}

/** The names of the tools at these paths. Gemini needs a letter or an underscore first. */
export function toolNames(program: string, paths: readonly (readonly string[])[]): string[] {
  return uniqueNames(
    program,
    paths.map((path) => ({ id: JSON.stringify(path.slice(1)), name: plainName(path) })),
    (name) => name.replaceAll(".", "_").replace(/^(?![a-z_])/i, "_"),
    Math.max(LONGEST_NAME - CLIENT_PREFIX - program.length, LEAST_ROOM),
  );
}

/** The names of the inputs that have these keys. */
export function inputNames(command: string, keys: readonly string[]): string[] {
  return uniqueNames(
    command,
    keys.map((key) => ({ id: key, name: key })),
    (name) => name.replace(/[^\w.-]/g, "_") || "_",
    LONGEST_NAME,
  );
}
