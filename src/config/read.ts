import { refuseFile } from "./problem.js";
import { lineAt, MAX_BYTES } from "./syntax/tree.js";

/** What Bun gives as `lastModified` when there is no such file. */
const NEVER = 2 ** 52 - 1;

/** Whether anything is at this path. `BunFile.exists` is slower, and denies that a folder exists. */
export function exists(path: string): boolean {
  const { size, lastModified } = Bun.file(path);
  return size > 0 || (lastModified !== NEVER && lastModified !== 0);
}

/** For a path where `exists` finds nothing: the code of the error, if the system would not let it look. */
export async function obstacleAt(path: string): Promise<string | undefined> {
  try {
    await Bun.file(path).stream().getReader().read();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "EACCES" || code === "ELOOP") return code;
  }
  return undefined;
}

async function readBytes(path: string): Promise<Uint8Array> {
  const { size } = Bun.file(path);
  // A pipe or a device has no size, and reading it might never end.
  if (size === Infinity) refuseFile((m) => m.configNotFile);
  if (size > MAX_BYTES) refuseFile((m) => m.configTooLarge(MAX_BYTES));
  try {
    // A stream reads on this thread. `bytes()` would start another, and `node:fs` is slower still.
    // A `BunFile` that knows its size stops there, even if a save has since put a longer file in its place.
    const reader = Bun.file(path).stream().getReader();
    const chunks: Uint8Array[] = [];
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      chunks.push(next.value);
    }
    return Bun.concatArrayBuffers(chunks, MAX_BYTES, true);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    if (code === "EISDIR") refuseFile((m) => m.configNotFile);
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
export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path);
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
