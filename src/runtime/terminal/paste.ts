// biome-ignore-all lint/suspicious/noControlCharactersInRegex: keys are control characters

/** What a reader takes: single keys, a line, several lines, or a command on each line. */
export type Takes = "keys" | "line" | "lines" | "commands";

/** A piece of input: keys to act on, text to insert as it is, or a paste that cannot be taken. */
export type Input =
  | { readonly kind: "keys" | "text"; readonly text: string }
  | { readonly kind: "tooManyLines"; readonly lines: number }
  | { readonly kind: "hasControls" | "notText" };

const START = "\x1b[200~";
const END = "\x1b[201~";
const MARKED = /\x1b\[200~(.*?)(?:\x1b\[201~|$)/s;
const CONTROL = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f]/;
const ONE_KEY = /^(?:[^\x1b]|\x1b\[\d?(?:;\d)?[A-Z~]|\x1bO[A-Z])$/u;

/** Whether this is a single press of a key, which cannot be the start of a paste. */
export function isOneKey(burst: string): boolean {
  return ONE_KEY.test(burst);
}

/** Whether the terminal has begun a paste, and not yet ended it. */
export function isPasteOpen(burst: string): boolean {
  return burst.lastIndexOf(START) > burst.lastIndexOf(END);
}

/** The index at which `text` has only these characters left. */
function tailOf(text: string, characters: string): number {
  let at = text.length;
  while (at > 0 && characters.includes(text.charAt(at - 1))) at--;
  return at;
}

function pasted(raw: string, takes: Takes): Input[] {
  if (CONTROL.test(raw)) return [{ kind: "hasControls" }];
  const text = raw.replace(/\r\n?/g, "\n");
  if (takes === "lines") return [{ kind: "text", text }];
  if (takes === "commands") {
    return text
      .split(/(\n)/)
      .map((part) => (part === "\n" ? { kind: "keys", text: "\r" } : { kind: "text", text: part }));
  }
  // Drop trailing newlines. A line is often copied with its newline, which must not count as Enter.
  const line = text.slice(0, tailOf(text, "\n"));
  if (takes === "keys")
    return [line.length > 1 ? { kind: "notText" } : { kind: "keys", text: line }];
  const lines = line.split("\n").length;
  return [lines > 1 ? { kind: "tooManyLines", lines } : { kind: "text", text: line }];
}

/**
 * Reads input that has no paste marks. Not every terminal marks a paste, but nobody types Enter and
 * more text at the same instant, so such a burst counts as a paste.
 */
function typed(text: string, takes: Takes): Input[] {
  if (takes === "commands") return [{ kind: "keys", text }];
  // A bare newline is an Enter that was typed before the question was asked, so it answers nothing.
  const keys = (part: string): Input => ({
    kind: "keys",
    text: takes === "lines" ? part.replaceAll("\r\n", "\r") : part.replaceAll("\n", ""),
  });
  const end = tailOf(text, "\t\r\n");
  const body = text.slice(0, end);
  if (CONTROL.test(body) || !body.trim()) return [keys(text)];
  const isPaste =
    /[\r\n]/.test(body) || (takes !== "keys" && body.length > 1 && !body.includes("\t"));
  return isPaste ? [...pasted(body, takes), keys(text.slice(end))] : [keys(text)];
}

/** Splits what arrived in one burst into keys and pastes. */
export function readBurst(burst: string, takes: Takes): Input[] {
  return burst.split(MARKED).flatMap((part, at) => (at % 2 ? pasted : typed)(part, takes));
}
