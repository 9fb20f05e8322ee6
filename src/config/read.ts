import { nodeFs } from "../system/os/files.js";
import { refuseFile } from "./problem.js";
import { lineAt, MAX_BYTES } from "./syntax/tree.js";

/** Whether anything is at this path. */
export function exists(path: string): boolean {
  return nodeFs().existsSync(path);
}

/** For a path where `exists` finds nothing: the code of the error, if the system would not let it look. */
export function obstacleAt(path: string): string | undefined {
  try {
    nodeFs().statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EACCES" || code === "ELOOP") return code;
  }
  return undefined;
}

function readBytes(path: string): Uint8Array {
  try {
    const stats = nodeFs().statSync(path);
    // Reading a pipe or a device might never end.
    if (!stats.isFile()) refuseFile((m) => m.configNotFile);
    if (stats.size > MAX_BYTES) refuseFile((m) => m.configTooLarge(MAX_BYTES));
    // `stats.size` is not passed on, because a save may have put a longer file in this one's place.
    return nodeFs().readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    refuseFile((m) => (code === "ENOENT" ? m.configMissing : m.configUnreadable(code)));
  }
}

/** By the byte-order mark, or without one by where the first character's zero byte is. */
function encodingOf(bytes: Uint8Array): string {
  const { 0: first, 1: second } = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "utf-16be" : "utf-8";
}

function decode(bytes: Uint8Array, fatal: boolean): string {
  const text = new TextDecoder(encodingOf(bytes) as Bun.Encoding, { fatal }).decode(bytes);
  return text.replaceAll("\r\n", "\n").replaceAll("\r", "\n");
}

function refuseEncoding(text: string, sign: string): never {
  refuseFile((m) => m.configEncoding(lineAt(text, text.indexOf(sign))));
}

/** A file's text, with plain line ends. A legacy code page is refused: which one is a guess. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  let text: string;
  try {
    text = decode(bytes, true);
  } catch {
    refuseEncoding(decode(bytes, false), "\ufffd");
  }
  if (text.includes("\0")) refuseEncoding(text, "\0");
  // Some tools add a second mark, and old DOS ones end a file with Ctrl-Z.
  return text.slice(text[0] === "\ufeff" ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
}
