import { Execution } from "./execution.js";
import { watchForgotten } from "./forgotten.js";
import { type Job, startJob } from "./job.js";
import type { CommandOptions, CommandRequest } from "./plan.js";
import { type CommandResult, resultOf } from "./result.js";
import { checkAtLeast } from "./text.js";

type Env = Record<string, string | undefined>;

/** A command. As with Bun's `$`, it starts when it is awaited, and its methods come before that. */
export class ShellPromise extends Promise<CommandResult> {
  readonly #request: CommandRequest;
  readonly #settle: (result: Promise<CommandResult>) => void;
  readonly #stopWatching: () => void;
  #hasStarted = false;
  #execution: Execution | undefined;

  /** Makes `then`, `catch` and `finally` return an ordinary promise, and not another command. */
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  constructor(request: CommandRequest) {
    let settle: (result: Promise<CommandResult>) => void = () => {};
    // The promise itself has to settle: `expect(command).rejects` looks at its state.
    super((resolve) => {
      settle = resolve;
    });
    this.#settle = settle;
    this.#request = request;
    this.#stopWatching = watchForgotten(this, request);
  }

  #set(change: CommandOptions): this {
    if (this.#hasStarted) throw new TypeError("the command has already started");
    Object.assign(this.#request.options, change);
    return this;
  }

  #take(change: CommandOptions = {}): CommandRequest {
    this.#set(change).#hasStarted = true;
    this.#stopWatching();
    return this.#request;
  }

  /** Runs it in this folder. */
  cwd(folder?: string): this {
    return this.#set({ cwd: folder });
  }

  /** Gives it these variables, and no others. */
  env(variables?: Env): this {
    return this.#set({ env: variables });
  }

  /** Captures its output without printing it. */
  quiet(isQuiet = true): this {
    return this.#set({ isQuiet });
  }

  /** Makes a status other than 0 a result, and not an error. */
  nothrow(): this {
    return this.throws(false);
  }

  /** Says whether a status other than 0 is an error. */
  throws(shouldThrow: boolean): this {
    return this.#set({ throws: Boolean(shouldThrow) });
  }

  /**
   * Makes a pipeline fail if any of its stages fails. A stage that ends because the next one has
   * stopped reading does not count. A list of commands is refused, unless they are joined by `&&`
   * and have no pipe.
   */
  pipefail(isOn = true): this {
    return this.#set({ pipefail: isOn });
  }

  /** Prints the command on stderr before it runs, with its secrets masked. */
  verbose(isOn = true): this {
    return this.#set({ isVerbose: isOn });
  }

  /** After this many milliseconds, ends its whole tree and rejects, even after `nothrow`. */
  timeout(milliseconds: number): this {
    checkAtLeast("timeout()", milliseconds, 0);
    return this.#set({ timeout: milliseconds });
  }

  /** When the signal fires, ends its whole tree and rejects with the reason, even after `nothrow`. */
  signal(signal: AbortSignal): this {
    return this.#set({ signal });
  }

  /** Gives it the terminal and Ctrl-C. What it prints there is not captured. */
  interactive(): this {
    return this.#set({ interactive: true });
  }

  /** Sets the milliseconds between SIGTERM and SIGKILL when it is ended. Default: 2000. */
  killAfter(milliseconds: number): this {
    checkAtLeast("killAfter()", milliseconds, 0);
    return this.#set({ killAfter: milliseconds });
  }

  /** If the command exits by itself, the processes that it leaves behind keep running. */
  keepDaemons(): this {
    return this.#set({ keepDaemons: true });
  }

  /**
   * Runs the command in the background. If it fails while nothing awaits it, its step or run fails
   * too.
   */
  start(): Job {
    return startJob(this.#take());
  }

  /** Starts it now, without waiting. */
  run(): this {
    if (this.#execution) return this;
    this.#execution = new Execution(this.#take());
    this.#settle(this.#execution.result().then(resultOf));
    return this;
  }

  // biome-ignore lint/suspicious/noThenProperty: awaiting is what starts it
  override then<A = CommandResult, B = never>(
    onResult?: ((result: CommandResult) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.run();
    return super.then(onResult, onError);
  }

  /** Its stdout as text, quietly. */
  async text(encoding?: BufferEncoding): Promise<string> {
    return (await this.quiet().run()).text(encoding);
  }

  /** Its stdout parsed as JSON, quietly. */
  async json<T = unknown>(): Promise<T> {
    const result = await this.quiet().run();
    try {
      return result.json<T>();
    } catch (error) {
      throw this.#execution?.checker.notJson(error as Error);
    }
  }

  /** Its stdout as an `ArrayBuffer`, quietly. */
  async arrayBuffer(): Promise<ArrayBuffer> {
    return (await this.quiet().run()).arrayBuffer();
  }

  /** Its stdout as bytes, quietly. */
  async bytes(): Promise<Uint8Array<ArrayBuffer>> {
    return (await this.quiet().run()).bytes();
  }

  /** Its stdout as a `Blob`, quietly. */
  async blob(): Promise<Blob> {
    return (await this.quiet().run()).blob();
  }

  /**
   * Yields the lines of stdout as they come, without printing them. As with Bun's `$`, a final
   * newline gives an empty last line. Output is read no faster than the loop goes. Leaving the loop
   * ends the command, and throws if the command had already failed.
   */
  async *lines(): AsyncIterable<string> {
    const pipe = new TransformStream<Uint8Array, Uint8Array>();
    const writer = pipe.writable.getWriter();
    // A write fails once the loop has been left. The rest of the output is then dropped.
    const stdout = { write: (chunk: Uint8Array) => writer.write(chunk).catch(() => {}) };
    const execution = new Execution(this.#take({ isQuiet: true }), { stdout });
    const close = () => void writer.close().catch(() => {});
    execution.done.then(close, close);
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    let rest = "";
    let isFinished = false;
    try {
      for await (const chunk of pipe.readable) {
        const [first, ...others] = decoder.decode(chunk, { stream: true }).split("\n");
        const lines = [rest + first, ...others];
        rest = lines.pop() as string;
        for (const line of lines) {
          execution.throwIfAborted();
          yield line;
        }
      }
      isFinished = true;
    } finally {
      if (!isFinished) await execution.leave();
      await execution.result();
    }
    yield rest + decoder.decode();
  }
}
