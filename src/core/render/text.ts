const LONGEST_ECHO = 80;
const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** C0 and C1 controls, and the marks that reverse the direction of text. */
function isControl(code: number): boolean {
  const isBidi = (code >= 0x202a && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7f && code <= 0x9f) || isBidi;
}

/** Makes control characters visible, so that text cannot drive a terminal. `keep` lists those spared. */
export function escapeControls(text: string, keep = ""): string {
  let escaped = "";
  let from = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (!isControl(code)) continue;
    const char = text[at] as string;
    if (keep.includes(char)) continue;
    const hex = code.toString(16).padStart(2, "0");
    escaped += text.slice(from, at) + (NAMED[char] ?? (code > 0xff ? `\\u${hex}` : `\\x${hex}`));
    from = at + 1;
  }
  return escaped + text.slice(from);
}

/** One UTF-16 unit as a JSON escape. */
export function jsonEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text that came from outside, made short and safe enough to quote in a message. */
export function echo(text: string, limit = LONGEST_ECHO): string {
  return escapeControls(text.length > limit ? `${text.slice(0, limit).toWellFormed()}…` : text);
}

/**
 * A key without the value that was joined to it by mistake, as in `token=…` or `token:…`, which could
 * be a secret. The colon of a URL or a port is part of the key.
 */
export function withoutValue(key: string): string {
  return key.replace(/(=|:(?!\/\/|\d{1,5}(?![^/]))).+/s, "$1…");
}

/** A word as a POSIX shell needs it. Control characters use `$'…'`, to keep them off the screen. */
export function shellQuote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  if (escapeControls(word, "\n") === word) return `'${word.replaceAll("'", "'\\''")}'`;
  const octal = (char: string) =>
    [...Buffer.from(char)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const needsEscape = (char: string) => isControl(char.charCodeAt(0)) || "'\\".includes(char);
  return `$'${[...word].map((char) => (needsEscape(char) ? octal(char) : char)).join("")}'`;
}
