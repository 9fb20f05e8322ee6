import { keepsDigits } from "../core/formats/digits.js";

// A number that `JSON.parse` would round travels as its source text, so that its parser can refuse it.

/** A number as it was written. `JSON.stringify` writes it back unchanged. */
interface RawNumber {
  readonly rawJSON: string;
}

/** TypeScript's library does not describe these two functions yet. */
const raw = JSON as unknown as {
  rawJSON(text: string): RawNumber;
  isRawJSON(value: unknown): value is RawNumber;
};

/** Whether a value is a number that `parseExactly` kept as text. */
export const isRawNumber = raw.isRawJSON;

/** Whether JSON may hold a number that would be rounded. Up to 15 digits with no exponent fit. */
export function mayRound(json: string): boolean {
  return /[\d.]{16}|\de/i.test(json);
}

/** Parses JSON, keeping as text each number that would be rounded. */
export function parseExactly(json: string): unknown {
  return JSON.parse(json, (_key, value: unknown, context?: { source?: string }) =>
    typeof value === "number" && context?.source && !keepsDigits(context.source, value)
      ? raw.rawJSON(context.source)
      : value,
  );
}
