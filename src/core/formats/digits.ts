function significantDigits(text: string): string {
  return /[1-9](\d*[1-9])?/.exec(text.replace(/[.]|e.*/gi, ""))?.[0] ?? "";
}

/** Whether a `number` keeps every digit of the decimal `text`. */
export function keepsDigits(text: string, value: number): boolean {
  const digits = significantDigits(text);
  const precise = value.toPrecision(Math.min(digits.length || 1, 100));
  return (
    Number.isFinite(value) &&
    (digits === significantDigits(String(value)) || digits === significantDigits(precise))
  );
}
