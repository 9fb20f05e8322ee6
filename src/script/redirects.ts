import type { BunFile } from "bun";
import { hasPipes, nodeFs } from "../system/os/files.js";
import { type Channel, newChannel } from "./channel.js";
import { type ChunkReader, LINGER_MS } from "./streams.js";
import { sourceOf } from "./syntax.js";
import type { Part, Redirect, TextPart } from "./template.js";

function bytesOf(buffer: ArrayBufferView | ArrayBufferLike): Uint8Array {
  return ArrayBuffer.isView(buffer)
    ? new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : new Uint8Array(buffer);
}

/** Copies what fits. The script may have shrunk or transferred the buffer while the command ran. */
function fill(target: Uint8Array, bytes: Uint8Array): void {
  if (target.length > 0) target.set(bytes.subarray(0, target.length));
}

function isAsync(object: Redirect): object is Blob | Response {
  return object instanceof Blob || object instanceof Response;
}

/** The operator before the part at this index. */
function operatorBefore(parts: readonly Part[], at: number): string | undefined {
  const before = parts[at - 1];
  return before && "source" in before ? before.source.trimEnd().at(-1) : undefined;
}

/** Refuses a buffer or blob that is not the target of a redirect which it can take. */
function checkPlace(parts: readonly Part[], at: number): void {
  const part = parts[at] as Part;
  if (!("object" in part)) return;
  const { object } = part;
  const operator = operatorBefore(parts, at);
  // A blob may be a `Bun.file`. `Bun.write` refuses any other kind.
  const isWritable = !(object instanceof Response);
  if (operator === "<" || (operator === ">" && isWritable)) return;
  throw new TypeError(
    "a buffer in a command must follow < or >, and a blob or response must follow <",
  );
}

/** Whether an input has to be waited for before the command can start. */
export function hasAsyncInput(parts: readonly Part[]): boolean {
  return parts.some(
    (part, at) => "object" in part && isAsync(part.object) && operatorBefore(parts, at) === "<",
  );
}

/** Returns the parts with each input blob or response replaced by its bytes. */
export function readInputs(parts: readonly Part[]): Promise<Part[]> {
  const read = async (part: Part, at: number) =>
    "object" in part && isAsync(part.object) && operatorBefore(parts, at) === "<"
      ? { object: await part.object.bytes() }
      : part;
  return Promise.all(parts.map(read));
}

/** The descriptor that the shell gets for its first buffer. */
const FIRST_EXTRA = 3;

/**
 * Keeps the first `size` bytes of a stream. As in Bun's `$`, the rest is dropped, and the writer goes
 * on. The builtin `yes` would go on for ever, so its pipe is closed once the buffer is full.
 */
async function readUpTo(
  reader: ChunkReader,
  size: number,
  isEndless: boolean,
): Promise<Uint8Array> {
  const kept = new Uint8Array(size);
  let length = 0;
  for (let next = await reader.read(); next.value; next = await reader.read()) {
    const piece = next.value.subarray(0, size - length);
    kept.set(piece, length);
    length += piece.length;
    if (length === size && isEndless) await reader.cancel();
  }
  return kept.subarray(0, length);
}

/** A buffer that a command writes to through a pipe. */
interface PipedBuffer {
  readonly channel: Channel;
  readonly target: Uint8Array;
  readonly isEndless: boolean;
}

/**
 * Replaces a command's buffers and blobs with paths, because the shell runs in another process. Call
 * `readInputs` first.
 */
export class Redirects {
  readonly parts: TextPart[];
  private readonly piped: PipedBuffer[] = [];
  private readonly files: [path: string, target: Redirect][] = [];

  constructor(parts: readonly Part[], folder: () => string) {
    for (const at of parts.keys()) checkPlace(parts, at);
    this.parts = parts.map((part, at) => {
      if (!("object" in part)) return part;
      const { object } = part;
      const isInput = operatorBefore(parts, at) === "<";
      if (!isInput && !isAsync(object) && hasPipes()) {
        const isEndless = /(^|[;|&(\n])\s*yes\s[^;|&\n]*$/.test(sourceOf(parts.slice(0, at)));
        this.piped.push({ channel: newChannel(), target: bytesOf(object), isEndless });
        return { value: `/dev/fd/${FIRST_EXTRA + this.piped.length - 1}` };
      }
      const path = `${folder()}/${crypto.randomUUID()}`;
      nodeFs().writeFileSync(path, isInput ? bytesOf(object as ArrayBufferView) : "");
      if (!isInput) this.files.push([path, object]);
      return { value: path };
    });
  }

  /** The descriptors that the shell needs after stderr. */
  get descriptors(): number[] {
    return this.piped.map(({ channel }) => channel.option as number);
  }

  /** Call this if the shell could not be started. */
  discard(): void {
    for (const { channel } of this.piped) channel.discard();
  }

  /** Call this once the shell has started. Call the result when it has exited, to fill the buffers. */
  read(): () => Promise<void> {
    const reads = this.piped.map(({ channel, target, isEndless }) => {
      const reader = channel.open(undefined, false);
      return { reader, target, bytes: readUpTo(reader, target.length, isEndless) };
    });
    return async () => {
      for (const { reader, target, bytes } of reads) {
        const timer = setTimeout(() => reader.cancel(), LINGER_MS);
        fill(target, await bytes);
        clearTimeout(timer);
      }
      for (const [path, target] of this.files) {
        const written = nodeFs().readFileSync(path);
        if (isAsync(target)) await Bun.write(target as BunFile, written);
        else if (target.byteLength > 0) fill(bytesOf(target), written);
      }
    };
  }
}
