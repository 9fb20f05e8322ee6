import type { Settings } from "../host/settings.js";

/** What stands in for a secret. */
export const MASK = "***";
/** Hiding a shorter secret wherever it occurs would garble a message, and so give it away. */
const SHORTEST_SECRET = 4;

/** The texts of the secrets: as they were given, and every string in what they parsed to. */
export function secretsOf({ secrets }: Settings): string[] {
  const found = new Set<unknown>(secrets.map((get) => get()));
  for (const each of found) {
    if (each instanceof URL) found.add(each.href).add(each.password);
    else if (typeof each === "object" && each)
      for (const part of Object.values(each)) found.add(part);
  }
  return [...found].filter((each): each is string => typeof each === "string" && each !== "");
}

/** Hides each secret, also where it appears escaped for JSON or a URL. */
export function redact(text: string, secrets: readonly string[]): string {
  let result = text;
  for (const secret of secrets.toSorted((a, b) => b.length - a.length)) {
    if (secret.length < SHORTEST_SECRET) continue;
    const encoded = encodeURIComponent(secret.toWellFormed());
    for (const form of [secret, JSON.stringify(secret).slice(1, -1), encoded]) {
      result = result.replaceAll(form, MASK);
    }
  }
  return result;
}

/** Whether the text shows a recognisable piece of the secret, in any letter case. */
export function leaks(text: string, secret: string): boolean {
  const [haystack, needle] = [text.toLowerCase(), secret.toLowerCase()];
  if (needle.length < SHORTEST_SECRET) return haystack.split(/[\s'"`:,]+/).includes(needle);
  for (let at = 0; at + SHORTEST_SECRET <= haystack.length; at++) {
    if (needle.includes(haystack.slice(at, at + SHORTEST_SECRET))) return true;
  }
  return false;
}
