import type { BunFile, ShellExpression } from "bun";

/** What Bun's shell can redirect from or to. */
export type Redirect = ArrayBufferView | ArrayBufferLike | Blob | Response;

/** A piece of a command: shell text, a value that is only ever data, or something to redirect. */
export type Part =
  { readonly source: string } | { readonly value: string } | { readonly object: Redirect };

/** A part that can be given to a shell in another process. */
export type TextPart = Exclude<Part, { object: unknown }>;

function isRedirect(value: object): value is Redirect {
  const isBuffer = value instanceof ArrayBuffer || value instanceof SharedArrayBuffer;
  return (
    isBuffer || ArrayBuffer.isView(value) || value instanceof Blob || value instanceof Response
  );
}

function valuePart(value: string): Part {
  if (value.includes("\0")) throw new TypeError("a value in a command cannot hold a null byte");
  if (!value.isWellFormed()) throw new TypeError("a value in a command must be valid Unicode");
  return { value };
}

function partsOfValue(value: unknown): Part[] {
  if (typeof value !== "object" || value === null) return [valuePart(String(value))];
  if (Array.isArray(value)) {
    return value.flatMap((item, at) => [...(at ? [{ source: " " }] : []), ...partsOfValue(item)]);
  }
  const path = value instanceof Blob && !(value instanceof File) && (value as BunFile).name;
  if (path) return [valuePart(path)];
  if (isRedirect(value)) return [{ object: value }];
  if ("raw" in value) return [{ source: String(value.raw) }];
  if (value instanceof ReadableStream) {
    throw new TypeError("a command cannot take a stream: pass new Response(stream)");
  }
  if (!value.toString || value.toString === Object.prototype.toString) {
    throw new TypeError("a command cannot take a plain object: pass text, or an array of texts");
  }
  return [valuePart(String(value))];
}

/** A template as its parts, with arrays spread and no two pieces of shell text in a row. */
export function partsOf(strings: TemplateStringsArray, values: readonly ShellExpression[]): Part[] {
  if (!Array.isArray(strings?.raw)) throw new TypeError("$ is a template tag: write $`command`");
  const parts: Part[] = [];
  const add = (part: Part) => {
    const last = parts.at(-1);
    if ("source" in part && last && "source" in last)
      parts[parts.length - 1] = { source: last.source + part.source };
    else parts.push(part);
  };
  strings.raw.forEach((source, at) => {
    add({ source });
    if (at < values.length) partsOfValue(values[at]).forEach(add);
  });
  return parts;
}
