import type { BunFile } from "bun";
import { currentHost } from "../process/host.js";
import { parser } from "./chain.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

/** What `parseAsPath` checks on disk. */
export interface PathOptions {
  /** Refuse a path that exists as the other kind. */
  type?: "file" | "directory";
  /** Refuse a path that does not exist. */
  mustExist?: boolean;
}

function readPath(text: string): string {
  if (text === "" || text.includes("\0")) refuse((m) => m.expectedPath);
  if (text !== "~" && !text.startsWith("~/")) return text;
  const home = currentHost().env.HOME || process.getBuiltinModule("node:os").homedir();
  return home + text.slice(1);
}

async function checkPath(path: string, { type, mustExist }: PathOptions): Promise<string> {
  try {
    const isDirectory = (await currentHost().file(path).stat()).isDirectory();
    if (type && isDirectory === (type === "file")) {
      refuse((m) => (isDirectory ? m.expectedFile : m.expectedDirectory));
    }
  } catch (error) {
    if ((error as { code?: string }).code !== "ENOENT") throw error;
    if (mustExist) refuse((m) => m.noSuchPath);
  }
  return path;
}

/** A path, as typed but with a leading `~` expanded. */
export function parseAsPath(): Parser<string>;
/** A path, as typed but with a leading `~` expanded, and checked on disk before any hook runs. */
export function parseAsPath(options: PathOptions): Parser<string, "async">;
export function parseAsPath(options: PathOptions = {}): unknown {
  const { type, mustExist } = options;
  const read = type || mustExist ? (text: string) => checkPath(readPath(text), options) : readPath;
  return parser({ typeName: type ?? "path", kind: "path", pathType: type, read, write: String });
}

/** A `BunFile` to read from. `-` is standard input; any other path must name an existing file. */
export const parseAsInput: Parser<BunFile, "async"> = parser({
  typeName: "file",
  kind: "path",
  pathType: "file",
  read(text) {
    const host = currentHost();
    if (text === "-") return host.stdin();
    return checkPath(readPath(text), { type: "file", mustExist: true }).then(host.file);
  },
  write: (file: BunFile) => file.name || "-",
});
