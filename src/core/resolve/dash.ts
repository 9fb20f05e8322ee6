import type { Token } from "../argv/scan.js";
import type { Spec } from "../parsers/spec.js";

/** Whether a word of a secret argument stands for stdin: `-`, or `key=-` for one entry of a record. */
export function isDash({ kind }: Spec, token: Token): boolean {
  return token === "-" || (kind === "record" && token?.slice(token.indexOf("=")) === "=-");
}

/**
 * Whether these words ask for a secret to be read from stdin. A path and the words for another
 * program keep their `-`, which has a meaning of its own there.
 */
export function asksForStdin(spec: Spec, tokens: readonly Token[]): boolean {
  if (!spec.secret || spec.kind === "path" || spec.passthrough || spec.rest) return false;
  // Of a flag that takes one value, only the last use counts.
  const used = spec.variadic || spec.kind === "record" ? tokens : tokens.slice(-1);
  return used.some((token) => isDash(spec, token));
}

/** A secret without its last line ending. `$(cat file)` leaves only the `\r` of a Windows file. */
export function withoutLineEnd(text: string): string {
  const line = text.endsWith("\n") ? text.slice(0, -1) : text;
  return line.endsWith("\r") ? line.slice(0, -1) : line;
}
