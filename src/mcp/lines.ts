import { MOST_MESSAGE_BYTES } from "./limits.js";

const [NEWLINE, QUOTE, BACKSLASH] = Buffer.from('\n"\\');
const [OPENERS, CLOSERS] = [new Set(Buffer.from("{[")), new Set(Buffer.from("}]"))];
/** The most that is kept of the top level of a message that is too long. */
const MOST_OUTLINE_BYTES = 4096;

/** A line that was too long to keep. Its `id` is `undefined` if it had none that could be read. */
export interface Oversized {
  readonly id: unknown;
}

/**
 * Finds the id of a message without keeping the message. The id may come after megabytes of
 * parameters, so this keeps the top level, with each nested value left empty.
 */
function idFinder(): { add(bytes: Uint8Array): void; id(): unknown } {
  const outline: number[] = [];
  let depth = 0;
  let isInString = false;
  let isEscaped = false;
  return {
    add(bytes) {
      for (const byte of bytes) {
        if (!isInString && CLOSERS.has(byte)) depth--;
        if (depth <= 1 && outline.length < MOST_OUTLINE_BYTES) outline.push(byte);
        if (!isInString && OPENERS.has(byte)) depth++;
        if (byte === QUOTE && !isEscaped) isInString = !isInString;
        isEscaped = byte === BACKSLASH && !isEscaped;
      }
    },
    id() {
      try {
        return JSON.parse(`${Buffer.from(outline)}`).id;
      } catch {
        return undefined;
      }
    },
  };
}

/** The lines of a stream, in bounded memory. The last line needs no line end. */
export async function* linesOf(
  stream: AsyncIterable<Uint8Array>,
): AsyncGenerator<string | Oversized> {
  const parts: Uint8Array[] = [];
  let size = 0;
  let finder: ReturnType<typeof idFinder> | undefined;
  const add = (part: Uint8Array) => {
    parts.push(part);
    size += part.length;
    if (size <= MOST_MESSAGE_BYTES) return;
    finder ??= idFinder();
    for (const each of parts.splice(0)) finder.add(each);
  };
  const finish = () => {
    const line = finder ? { id: finder.id() } : `${Buffer.concat(parts.splice(0))}`;
    [size, finder] = [0, undefined];
    return line;
  };
  for await (const chunk of stream) {
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE as number); end >= 0; ) {
      add(chunk.subarray(start, end));
      yield finish();
      start = end + 1;
      end = chunk.indexOf(NEWLINE as number, start);
    }
    add(chunk.subarray(start));
  }
  if (size > 0) yield finish();
}
