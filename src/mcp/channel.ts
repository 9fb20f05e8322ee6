import type { Effect } from "../core/command/types.js";
import type { Secret } from "../core/render/secrets.js";
import { writeSome } from "../system/os/files.js";
import { descriptors, PIPE_BUF } from "../system/os/write.js";

// How the server and the process of one call talk. The request goes in on stdin. Events come back
// on stdout, between the command's own output, in frames that start with a random marker. The
// standard streams need no writable folder, and pass every launcher on every system.

/** Tells a process to run one call in place of serving: the server's pid, a colon, and `VERSION`. */
export const CALL_VARIABLE = "CURTAINCALL_MCP_CALL";
/** Raise this when a request or an event changes shape. An upgrade can put two versions together. */
export const VERSION = "3";

/** What the server asks for. */
export interface CallRequest {
  readonly marker: string;
  readonly path: readonly string[];
  /** The effect that the client was told of. */
  readonly effect: Effect;
  /** Each given argument's key, with the texts for its parser. */
  readonly inputs: readonly (readonly [key: string, tokens: string[]])[];
  readonly wantsProgress: boolean;
}

/** What a call tells the server. */
export type CallEvent =
  | { readonly kind: "started"; readonly inputKeys: readonly string[] }
  | { readonly kind: "progress"; readonly message: string }
  | { readonly kind: "secrets"; readonly secrets: readonly Secret[] }
  | { readonly kind: "result"; readonly json: string };

/** A frame is the marker, the length of its piece in this many digits, and a piece of an event. */
const DIGITS = 4;
const NEWLINE = 10;

function writeNow(bytes: Uint8Array): void {
  for (let sent = 0; sent < bytes.length; ) {
    try {
      sent += writeSome(descriptors.results, bytes.subarray(sent));
    } catch (error) {
      // Any other error means that the server is gone. Its guard then ends this process.
      if ((error as { code?: string }).code !== "EAGAIN") return;
      Bun.sleepSync(1);
    }
  }
}

/**
 * Sends an event. It is synchronous, so that it works from a busy loop and at exit. Each frame is
 * small enough to be written atomically, so the output of a child cannot land inside it.
 */
export function sendEvent(marker: string, event: CallEvent): void {
  const line = Buffer.from(`${JSON.stringify(event)}\n`);
  const room = PIPE_BUF - marker.length - DIGITS;
  for (let at = 0; at < line.length; at += room) {
    const piece = line.subarray(at, at + room);
    const header = marker + `${piece.length}`.padStart(DIGITS, "0");
    writeNow(Buffer.concat([Buffer.from(header), piece]));
  }
}

/** How many bytes at the end of `bytes` could be the start of a marker. */
function overlapOf(bytes: Buffer, marker: string): number {
  const tail = bytes.toString("latin1", Math.max(bytes.length - marker.length, 0));
  let size = tail.length;
  while (!tail.endsWith(marker.slice(0, size))) size--;
  return size;
}

/** Makes a marker. Its first byte is rare in text, so output is seldom held back as a possible start. */
export function newMarker(): string {
  return `\0${crypto.randomUUID()}`;
}

/** Reads a call's stdout to its end, and parts the events from the command's own output. */
export async function readEvents(
  stdout: AsyncIterable<Uint8Array>,
  marker: string,
  onEvent: (event: CallEvent) => void,
  onOutput: (bytes: Uint8Array) => void,
): Promise<void> {
  const pieces: Buffer[] = [];
  let unread: Buffer = Buffer.alloc(0);
  const take = (size: number) => {
    const taken = unread.subarray(0, size);
    unread = unread.subarray(size);
    return taken;
  };
  const headerSize = marker.length + DIGITS;
  for await (const chunk of stdout) {
    unread = Buffer.concat([unread, chunk]);
    for (;;) {
      const at = unread.indexOf(marker);
      onOutput(take(at >= 0 ? at : unread.length - overlapOf(unread, marker)));
      if (unread.length < headerSize) break;
      const size = headerSize + Number(unread.toString("latin1", marker.length, headerSize));
      if (unread.length < size) break;
      const piece = take(size).subarray(headerSize);
      pieces.push(piece);
      if (piece.at(-1) === NEWLINE) onEvent(JSON.parse(`${Buffer.concat(pieces.splice(0))}`));
    }
  }
  if (!unread.includes(marker)) onOutput(unread);
}
