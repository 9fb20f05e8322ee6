import type { BunFile } from "bun";
import { nodeFs } from "../host/files.js";
import type { Part, Redirect } from "./template.js";

/**
 * A command whose buffers and blobs have been replaced by temporary files. The shell runs in
 * another process, so it cannot reach this process's memory.
 */
export interface WithFiles {
  readonly parts: Exclude<Part, { object: unknown }>[];
  /** Copies what the command wrote into the buffers that it was meant for. */
  readonly copyBack: () => Promise<void>;
}

function bytesOf(buffer: ArrayBufferView | ArrayBufferLike): Uint8Array {
  return ArrayBuffer.isView(buffer)
    ? new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : new Uint8Array(buffer);
}

function isAsync(object: Redirect): object is Blob | Response {
  return object instanceof Blob || object instanceof Response;
}

/** The operator before the part at this index. */
function operatorBefore(parts: readonly Part[], at: number): string | undefined {
  const before = parts[at - 1];
  return before && "source" in before ? before.source.trimEnd().at(-1) : undefined;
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

/** Replaces each redirected object with a file in `folder()`. Call `readInputs` first. */
export function withFiles(parts: readonly Part[], folder: () => string): WithFiles {
  const outputs: [file: string, target: Redirect][] = [];
  const replace = (part: Part, at: number) => {
    if (!("object" in part)) return part;
    const { object } = part;
    const operator = operatorBefore(parts, at);
    // The only blob that can be written to is a `Bun.file`, and only that kind has a modification
    // time.
    const isWritable =
      !isAsync(object) || (object instanceof Blob && (object as BunFile).lastModified > 0);
    if (operator !== "<" && !(operator === ">" && isWritable)) {
      throw new TypeError(
        "a buffer in a command must follow < or >, and a blob or response must follow <",
      );
    }
    const file = `${folder()}/${at}`;
    nodeFs().writeFileSync(file, operator === "<" ? bytesOf(object as ArrayBufferView) : "");
    if (operator === ">") outputs.push([file, object]);
    return { value: file };
  };
  const copyBack = async () => {
    for (const [file, target] of outputs) {
      const written = nodeFs().readFileSync(file);
      if (isAsync(target)) await Bun.write(target as BunFile, written);
      else bytesOf(target).set(written.subarray(0, target.byteLength));
    }
  };
  return { parts: parts.map(replace), copyBack };
}
