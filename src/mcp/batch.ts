/** The answers to one JSON-RPC batch, which revision 2025-03-26 has. They are sent as one array. */
export class Batch<Answer> {
  private readonly answers: Answer[];
  private readonly waiting: Set<unknown>;
  private readonly send: (answers: Answer[]) => void;

  /** `refusals` answer the members that are not valid, and `ids` name the requests that are. */
  constructor(refusals: Answer[], ids: unknown[], send: (answers: Answer[]) => void) {
    this.answers = refusals;
    this.waiting = new Set(ids);
    this.send = send;
    this.sendIfComplete();
  }

  /** Takes a request's answer. A request that was cancelled has none. */
  settle(id: unknown, answer: Answer | undefined): void {
    this.waiting.delete(id);
    if (answer) this.answers.push(answer);
    this.sendIfComplete();
  }

  private sendIfComplete(): void {
    // JSON-RPC forbids an empty array as the answer.
    if (this.waiting.size === 0 && this.answers.length > 0) this.send(this.answers);
  }
}
