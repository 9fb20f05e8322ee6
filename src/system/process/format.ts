// Bun's console has no way to give its text back, and `util.format` follows Node's rules. So this
// file repeats Bun's rules. test/system/process/console.test.ts compares the two.

/** How values are shown. */
export interface FormatOptions {
  readonly colors: boolean;
  readonly depth: number;
  /** The indentation of the open `console.group`s. Bun adds it to each further line of a value. */
  readonly indent: string;
}

/** A placeholder. Bun takes the character after `%%` as plain text. */
const PLACEHOLDER = /%[sdifoOjc]|%%.?/gs;

function inspect(value: unknown, { indent, ...options }: FormatOptions): string {
  if (typeof value === "string") return value;
  return Bun.inspect(value, options).replaceAll("\n", `\n${indent}`);
}

function fill(placeholder: string, value: unknown, options: FormatOptions): string {
  const number = () => (typeof value === "symbol" ? Number.NaN : Number(value));
  switch (placeholder) {
    case "%s":
      return value instanceof String ? inspect(value, options) : String(value);
    case "%d":
    case "%i":
      return String(Number.parseInt(String(number()), 10));
    case "%f":
      return String(number());
    case "%j":
      return JSON.stringify(value) ?? "";
    case "%c":
      return "";
    default:
      return inspect(value, options);
  }
}

/** The text that `console.log` prints for these arguments. Any string among them can be a format. */
export function format(args: readonly unknown[], options: FormatOptions): string {
  const texts: string[] = [];
  for (let next = 0; next < args.length; ) {
    const replace = (placeholder: string) => {
      if (next === args.length) return placeholder;
      if (placeholder.startsWith("%%")) return placeholder.slice(1);
      return fill(placeholder, args[next++], options);
    };
    const arg = args[next++];
    texts.push(typeof arg === "string" ? arg.replace(PLACEHOLDER, replace) : inspect(arg, options));
  }
  return texts.join(" ");
}
