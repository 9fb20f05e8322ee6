import { readFileSync, statSync } from "node:fs";
import { refuseFile } from "./problem.js";

/** The largest config file, and the most text that its aliases may expand to. */
export const MAX_BYTES = 1024 * 1024;

function readBytes(file: string): Buffer {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) refuseFile(file, (m) => m.configNotFile);
    if (stats.size > MAX_BYTES) refuseFile(file, (m) => m.configTooLarge(MAX_BYTES));
    return readFileSync(file);
  } catch (error) {
    const { syscall, code = "" } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    refuseFile(file, (m) => (code === "ENOENT" ? m.configMissing : m.configUnreadable(code)));
  }
}

/** By the byte-order mark, or without one by where the first character's zero byte is. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? "utf-16be" : "utf-8";
}

/** A file's text, with plain line ends. A legacy code page is refused: which one is a guess. */
export function readText(file: string): string {
  const bytes = readBytes(file);
  const decode = (fatal: boolean) =>
    new TextDecoder(encodingOf(bytes) as Bun.Encoding, { fatal }).decode(bytes);
  const text = decode(false).replace(/\r\n?/g, "\n");
  let bad = text.indexOf("\0");
  try {
    decode(true);
  } catch {
    bad = text.indexOf("\ufffd");
  }
  if (bad >= 0) refuseFile(file, (m) => m.configEncoding(text.slice(0, bad).split("\n").length));
  // Some tools add a second mark, and old DOS ones end a file with Ctrl-Z.
  return text.slice(text[0] === "\ufeff" ? 1 : 0, text.endsWith("\x1a") ? -1 : undefined);
}
