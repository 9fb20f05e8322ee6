import { refuse } from "../parsers/spec.js";

const TIME_UNITS = { w: 6048e5, d: 864e5, h: 36e5, m: 6e4, s: 1e3, ms: 1 };

/** `amount` times `unit`, in whole numbers so that `1.1s` is exactly 1100. */
function scale(amount: string, unit: number): number {
  if (amount.length > 64) refuse((m) => m.wouldRound);
  const [whole, fraction = ""] = amount.split(".");
  const product = BigInt(whole + fraction) * BigInt(unit);
  const divisor = 10n ** BigInt(fraction.length);
  return exact(product % divisor ? Number.NaN : Number(product / divisor));
}

function exact(value: number): number {
  return Number.isSafeInteger(value) ? value : refuse((m) => m.wouldRound);
}

/** Reads `1h30m` as milliseconds. */
export function readDuration(text: string): number {
  if (text === "0") return 0;
  const part = /(\d+(?:\.\d+)?) ?(ms|[wdhms]) ?/y;
  let total = 0;
  do {
    const [, amount = "", unit] = part.exec(text) ?? refuse((m) => m.expectedDuration);
    total += scale(amount, TIME_UNITS[unit as keyof typeof TIME_UNITS]);
  } while (part.lastIndex < text.length);
  return exact(total);
}

/** Writes milliseconds in the largest units that fit. */
export function writeDuration(milliseconds: number): string {
  let text = "";
  let rest = milliseconds;
  for (const [name, unit] of Object.entries(TIME_UNITS)) {
    if (rest >= unit) text += (rest - (rest % unit)) / unit + name;
    rest %= unit;
  }
  return text || "0s";
}

/** Reads `10MB` or `2GiB` as bytes. */
export function readBytes(text: string): number {
  const [, amount = "", prefix = "", binary] =
    /^(\d+(?:\.\d+)?)(?: ?(?:([kmgtp])(i?))?b)?$/.exec(text.toLowerCase()) ??
    refuse((m) => m.expectedBytes);
  return scale(amount, (binary ? 1024 : 1000) ** (prefix ? "kmgtp".indexOf(prefix) + 1 : 0));
}

/** Writes bytes in the largest unit that divides them. */
export function writeBytes(bytes: number): string {
  for (let power = 5; bytes && power; power--) {
    const prefix = "KMGTP"[power - 1];
    if (bytes % 1000 ** power === 0) return `${bytes / 1000 ** power}${prefix}B`;
    if (bytes % 1024 ** power === 0) return `${bytes / 1024 ** power}${prefix}iB`;
  }
  return `${bytes}B`;
}
