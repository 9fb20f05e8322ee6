import type { WriteResult } from "../results/stdout.js";
import { clip, MOST_ERROR_BYTES, MOST_MESSAGE_BYTES } from "./limits.js";
import { linesOf, type Oversized } from "./lines.js";
import { mayRound, parseExactly } from "./numbers.js";
import { text } from "./text.js";

/** The parts of a JSON-RPC message that the transport looks at. */
interface Message {
  readonly jsonrpc?: string;
  readonly id?: unknown;
  readonly method?: string;
  readonly params?: Record<string, unknown> | undefined;
  readonly error?: { readonly code: number; readonly message: string };
}

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;

/** Text that was cut inside an emoji ends in half a character, for which strict parsers drop the message. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed() : value;
}

/**
 * Messages on stdin and stdout. The SDK's own transport rounds numbers, closes at a message that is
 * too long, and drops the requests that are open when stdin ends.
 */
export class StdioTransport<Parsed extends Message> {
  // The SDK sets these three.
  onmessage?: (message: Parsed) => void;
  onerror?: (error: Error) => void;
  onclose?: () => void;

  private readonly inputEnd = Promise.withResolvers<void>();
  private readonly failure = Promise.withResolvers<unknown>();
  /** Resolves when the client has closed stdin. */
  readonly inputEnded = this.inputEnd.promise;
  /** Resolves, with the error if there was one, when no more messages can pass. */
  readonly broken = this.failure.promise;

  private readonly write: WriteResult;
  private readonly check: (message: unknown) => Parsed;
  /** The ids of the requests that have no answer yet. */
  private readonly open = new Set<unknown>();
  private onAllAnswered: (() => void) | undefined;
  private written: Promise<void> = Promise.resolve();
  private isClosed = false;

  /** `check` gives a valid message back, and throws for any other value. */
  constructor(write: WriteResult, check: (message: unknown) => Parsed) {
    this.write = write;
    this.check = check;
  }

  async start(): Promise<void> {
    const read = async () => {
      for await (const line of linesOf(process.stdin)) this.receive(line);
    };
    read().then(this.inputEnd.resolve, this.failure.resolve);
  }

  /** Writes a message, after those before it. */
  send(message: Message): Promise<void> {
    const { id, method, error } = message;
    const short = error && { error: { ...error, message: clip(error.message, MOST_ERROR_BYTES) } };
    const line = `${JSON.stringify({ ...message, ...short }, wellFormed)}\n`;
    this.written = this.written.then(() => this.write(line)).catch(this.failure.resolve);
    if (method === undefined) this.settle(id);
    return this.written;
  }

  /** Resolves when every request so far has been answered, and the answers have been written. */
  async drained(): Promise<void> {
    if (this.open.size > 0) await new Promise<void>((resolve) => (this.onAllAnswered = resolve));
    await this.written;
  }

  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    this.failure.resolve(undefined);
    process.stdin.destroy();
    this.onclose?.();
  }

  private settle(id: unknown): void {
    this.open.delete(id);
    if (this.open.size === 0) this.onAllAnswered?.();
  }

  private refuse(id: unknown, code: number, message: string): void {
    const isId = typeof id === "string" || typeof id === "number";
    this.send({ jsonrpc: "2.0", id: isId ? id : null, error: { code, message } });
  }

  private receive(line: string | Oversized): void {
    if (typeof line !== "string") {
      this.refuse(line.id, INVALID_REQUEST, text().mcpMessageTooLarge(MOST_MESSAGE_BYTES));
      return;
    }
    // This also removes the byte order mark that PowerShell puts before the first line.
    const json = line.trim();
    const message = json === "" ? undefined : this.parse(json);
    if (!message) return;
    const { id, method, params } = message;
    // A subscription is a request that stays open for as long as the server runs.
    if (id !== undefined && method && method !== "subscriptions/listen") this.open.add(id);
    if (method === "notifications/cancelled") this.settle(params?.requestId);
    this.onmessage?.(message);
  }

  /** The message on a line. If there is none, the client is told why. */
  private parse(line: string): Parsed | undefined {
    let json: Message | null | undefined;
    try {
      json = JSON.parse(line);
      if (json?.method === "tools/call" && json.params && mayRound(line))
        json.params.arguments = (parseExactly(line) as Message).params?.arguments;
      return this.check(json);
    } catch {
      // A notification or a response gets no answer, even a bad one.
      const isNotification = typeof json?.method === "string" && json.id === undefined;
      const isResponse = "result" in Object(json) || "error" in Object(json);
      if (json === undefined) this.refuse(null, PARSE_ERROR, text().mcpNotJson);
      else if (!isNotification && !isResponse)
        this.refuse(json?.id, INVALID_REQUEST, text().mcpBadMessage);
      return undefined;
    }
  }
}
