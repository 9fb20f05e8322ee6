import { resolve } from "node:path";
import { Readable } from "node:stream";
import type { BunFile, Subprocess } from "bun";
import { lazy } from "../lazy.js";
import { runsOf } from "../runtime/lifecycle/current.js";
import { isExit } from "../runtime/lifecycle/outcome.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { handleUncaught } from "../runtime/lifecycle/shutdown.js";
import type { Host, Stream } from "../system/host/host.js";
import { IS_WINDOWS } from "../system/os/platform.js";
import type { Release } from "../system/process/hold.js";
import type { StandInHost } from "../system/process/stand-in.js";
import type { DivertingHost } from "../system/process/stdout.js";
import { type Answers, scriptedAnswers } from "./answers.js";
import { Transcript } from "./transcript.js";

/** What a run under `invoke` finds in place of the real process. */
export interface Surroundings {
  /** The run's whole environment, besides PATH and TMPDIR. `os.homedir()` follows its HOME. */
  env?: Record<string, string | undefined>;
  /** What `process.cwd()`, path checks, config search and `spawn` use. The real one is unchanged. */
  cwd?: string;
  /** Standard input. Default: empty. */
  stdin?: string | Uint8Array;
  /**
   * Answers to prompts, in order or by question. A `CancelledError` cancels. Without this option
   * the run behaves as if it had no terminal.
   */
  answers?: Answers;
}

/** A host that captures a run's output and keeps it from the real process. */
export class StandIn implements DivertingHost, StandInHost {
  readonly env: Record<string, string | undefined>;
  readonly answer: Host["answer"];
  readonly written: Record<Stream, string> = { 1: "", 2: "" };
  /** Both streams, in the order that they were written. */
  readonly transcript = new Transcript();
  exitCode = 0;
  isMidLine = false;
  /** The run that `invoke` has started. */
  run: Run | undefined;
  /** How many runs have diverted stdout. */
  private diversions = 0;
  private emptyHome: string | undefined;
  private folder: string;
  private readonly input: Blob;
  private inputStream: Readable | undefined;
  private readonly decoders = { 1: new TextDecoder(), 2: new TextDecoder() };
  private readonly pumps: Promise<void>[] = [];

  constructor({ env, cwd = ".", stdin = "", answers }: Surroundings) {
    const { PATH, TMPDIR } = process.env;
    const all = Object.entries({ PATH, TMPDIR, ...env });
    this.env = Object.fromEntries(all.filter(([, value]) => value !== undefined));
    this.folder = resolve(process.cwd(), cwd);
    this.input = new Blob([Buffer.from(stdin)]);
    this.answer = answers && scriptedAnswers(answers, (line) => this.print(2, line));
  }

  cwd(): string {
    return this.folder;
  }
  chdir(path: string): void {
    this.folder = resolve(this.folder, path);
  }
  /** Where the environment names no home, it is an empty folder that is removed with the run. */
  homedir(): string {
    const named = (IS_WINDOWS && this.env.USERPROFILE) || this.env.HOME;
    if (named) return named;
    const run = this.run as Run;
    this.emptyHome ??= lazy.resources().tempDir({ run, scope: run.scope });
    return this.emptyHome;
  }
  readonly file = (path: string): BunFile => Bun.file(resolve(this.folder, path));
  stdin(): BunFile {
    return this.input as BunFile;
  }
  stdinStream(): Readable {
    this.inputStream ??= Readable.from(this.input.stream(), { objectMode: false });
    return this.inputStream;
  }
  isTerminal(): boolean {
    return false;
  }
  columns(): undefined {}
  print(stream: Stream, line: string): void {
    this.write(stream, `${line}\n`);
  }
  divertStdout(): Release {
    this.diversions++;
    return () => void this.diversions--;
  }
  writeResult(text: string): void {
    this.record(1, text);
  }
  write(stream: Stream, chunk: string | Uint8Array): void {
    this.record(this.diversions > 0 ? 2 : stream, chunk);
  }
  private record(stream: Stream, chunk: string | Uint8Array): void {
    const text =
      typeof chunk === "string" ? chunk : this.decoders[stream].decode(chunk, { stream: true });
    this.written[stream] += text;
    if (text) this.isMidLine = !text.endsWith("\n");
    this.transcript.append(text);
  }

  /** `Bun.spawn`, with what the child would inherit going to and from this host. */
  readonly spawn = ((argv: string[], options: Record<string, unknown>): Subprocess => {
    const given = (options.stdio ?? [options.stdin, options.stdout, options.stderr]) as unknown[];
    const targets = given.map((to, fd) =>
      to === "inherit" ? fd : to === 0 || to === 1 || to === 2 ? to : null,
    );
    const stdio = given.map((to, fd) => (targets[fd] === null ? to : fd ? "pipe" : this.input));
    const child = Bun.spawn(argv, { ...options, stdio: stdio as never });
    for (const [fd, output] of [undefined, child.stdout, child.stderr].entries()) {
      const target = targets[fd];
      if (output && target) this.pumps.push(this.pump(output as ReadableStream, target as Stream));
    }
    return child;
  }) as unknown as typeof Bun.spawn;

  /** An error came from one of the run's timers. Once the run is over, it is the test's problem. */
  crash(error: unknown): void {
    const { mainRun } = runsOf(this);
    if (mainRun) handleUncaught(mainRun, error);
    else if (!isExit(error)) throw error;
  }

  /** Waits for the last output of the run's children. */
  readonly flush = (): Promise<unknown> => Promise.all(this.pumps);

  private async pump(output: ReadableStream<Uint8Array>, target: Stream): Promise<void> {
    for await (const chunk of output) this.write(target, chunk);
  }
}
