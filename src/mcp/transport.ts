import type { WriteResult } from "../runtime/results/stdout.js";
import { Batch } from "./batch.js";
import { type Message, readLine } from "./incoming.js";
import { clip, MOST_ERROR_BYTES } from "./limits.js";
import { linesOf, type Oversized } from "./lines.js";
import type { Sdk } from "./sdk.js";

/** Text that was cut inside an emoji ends in half a character, for which strict parsers drop the message. */
function wellFormed(_key: string, value: unknown): unknown {
  return typeof value === "string" ? value.toWellFormed() : value;
}

function withShortError(message: Message): Message {
  const { error } = message;
  if (!error) return message;
  return { ...message, error: { ...error, message: clip(error.message, MOST_ERROR_BYTES) } };
}

/** A subscription is a request too, but it stays open for as long as the server runs. */
function needsAnswer({ id, method }: Message): boolean {
  return id !== undefined && method !== undefined && method !== "subscriptions/listen";
}

/**
 * Messages on stdin and stdout. The SDK's own transport rounds numbers, closes at a message that is
 * too long, reads no batches, and drops the requests that are open when stdin ends.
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
  private readonly sdk: Sdk;
  /** The ids of the requests that have no answer yet, each with the batch that it came in. */
  private readonly open = new Map<unknown, Batch<Message> | undefined>();
  private onAllAnswered: (() => void) | undefined;
  private written: Promise<void> = Promise.resolve();
  private isClosed = false;

  constructor(write: WriteResult, sdk: Sdk) {
    this.write = write;
    this.sdk = sdk;
  }

  async start(): Promise<void> {
    const read = async () => {
      for await (const line of linesOf(process.stdin)) this.receive(line);
    };
    read().then(this.inputEnd.resolve, this.failure.resolve);
  }

  /** Writes a message, after those before it. An answer waits for the rest of its batch. */
  send(message: Message): Promise<void> {
    const short = withShortError(message);
    if (message.method === undefined) this.settle(message.id, short);
    else this.writeLine(short);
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

  private writeLine(json: Message | Message[]): void {
    const line = `${JSON.stringify(json, wellFormed)}\n`;
    this.written = this.written.then(() => this.write(line)).catch(this.failure.resolve);
  }

  /** Ends a request with its answer. A request that was cancelled has none. */
  private settle(id: unknown, answer?: Message): void {
    const batch = this.open.get(id);
    this.open.delete(id);
    if (batch) batch.settle(id, answer);
    else if (answer) this.writeLine(answer);
    if (this.open.size === 0) this.onAllAnswered?.();
  }

  private receive(line: string | Oversized): void {
    const { isBatch, messages, refusals } = readLine(this.sdk, line);
    const errors = refusals.map(withShortError);
    // An id that is open already keeps its first owner, whose batch would otherwise never end.
    const ids = messages
      .filter((each) => needsAnswer(each) && !this.open.has(each.id))
      .map(({ id }) => id);
    const batch = isBatch ? new Batch(errors, ids, (all) => this.writeLine(all)) : undefined;
    if (!batch) for (const error of errors) this.writeLine(error);
    for (const id of ids) this.open.set(id, batch);
    for (const message of messages) {
      if (message.method === "notifications/cancelled") this.settle(message.params?.requestId);
      this.onmessage?.(message as Parsed);
    }
  }
}
