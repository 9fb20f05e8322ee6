import { CliError } from "../errors.js";
import type { Part } from "./template.js";

/** Returns what a command wrote on one stream. It throws if the output was too large to keep. */
export type Captured = () => Buffer;

/** What a finished command gives. It is the same as the result of Bun's `$`. */
export interface CommandResult {
  /** The status. Death by a signal is 128 plus its number. */
  readonly exitCode: number;
  readonly stdout: Buffer;
  readonly stderr: Buffer;
  /** stdout as text. */
  text(encoding?: BufferEncoding): string;
  /** stdout, parsed as JSON. */
  json<T = unknown>(): T;
  /** stdout as an `ArrayBuffer`. */
  arrayBuffer(): ArrayBuffer;
  /** stdout as bytes. */
  bytes(): Uint8Array<ArrayBuffer>;
  /** stdout as a `Blob`. */
  blob(): Blob;
}

/** How a command ended, and what it wrote. */
export interface Ended {
  readonly exitCode: number;
  readonly signal: NodeJS.Signals | null;
  readonly stdout: Captured;
  readonly stderr: Captured;
  /** With `pipefail`, the stage of the pipeline whose status this is. */
  readonly stage?: readonly Part[] | undefined;
}

/**
 * The property for `stdout` or `stderr`. It is a plain value, because `console.error(error)` skips
 * getters. If the output was too large to keep, it is a getter that throws.
 */
function propertyOf(captured: Captured): PropertyDescriptor {
  try {
    return { value: captured(), enumerable: true, writable: true, configurable: true };
  } catch {
    return { get: captured };
  }
}

/** Adds `stdout`, `stderr` and the methods that read them to `target`. */
function withOutput<T extends object>(target: T, { stdout, stderr }: Ended): T {
  const bytes = () => new Uint8Array(stdout());
  return Object.defineProperties(target, {
    stdout: propertyOf(stdout),
    stderr: propertyOf(stderr),
    text: { value: (encoding?: BufferEncoding) => stdout().toString(encoding) },
    json: { value: () => JSON.parse(stdout().toString()) },
    arrayBuffer: { value: () => bytes().buffer },
    bytes: { value: bytes },
    blob: { value: () => new Blob([bytes()]) },
  });
}

/** The result of a command that has ended. */
export function resultOf(ended: Ended): CommandResult {
  return withOutput({ exitCode: ended.exitCode }, ended) as CommandResult;
}

/** The details from which a {@link CommandError} is built. */
export interface Failure extends Ended {
  readonly command: string;
  readonly timedOut?: boolean;
  readonly hint?: string;
  /** The end of the command's stderr, if the log does not show it. The error report prints it. */
  readonly unseen: string;
}

/** A command failed. Left uncaught, it is reported with its place in the script, and gives its status. */
export class CommandError extends CliError implements CommandResult {
  override name = "CommandError";
  override readonly code: string = "COMMAND_FAILED";
  /** The command, with its values quoted and its secrets masked. */
  declare readonly command: string;
  /** The signal that ended it, if one did. */
  declare readonly signal: NodeJS.Signals | null;
  /** Whether it was ended by its `timeout`. */
  declare readonly timedOut: boolean;
  declare readonly stdout: Buffer;
  declare readonly stderr: Buffer;
  /** The status and the output again, as on Bun's error. */
  declare readonly info: Pick<CommandResult, "exitCode" | "stdout" | "stderr">;
  declare text: CommandResult["text"];
  declare json: CommandResult["json"];
  declare arrayBuffer: CommandResult["arrayBuffer"];
  declare bytes: CommandResult["bytes"];
  declare blob: CommandResult["blob"];

  constructor(message: string, failure: Failure) {
    const { command, exitCode, signal, timedOut = false, hint, unseen } = failure;
    super(message, { exitCode: exitCode || 1, hint });
    Object.assign(withOutput(this, failure), { command, signal, timedOut });
    const info = () => ({ exitCode: this.exitCode, stdout: this.stdout, stderr: this.stderr });
    Object.defineProperties(this, { info: { get: info }, "~unseen": { value: unseen } });
  }
}
