import { addDetails, describe, fieldOf, type LastOutput } from "../core/render/thrown.js";
import { CliError } from "../errors.js";
import { SIGNAL_STATUS } from "../runtime/lifecycle/outcome.js";
import { type Caller, placeAt } from "./context.js";
import { commandText } from "./describe.js";
import { CAPTURE_MIB, KEEP_MIB, type Recording } from "./output.js";
import type { CommandRequest } from "./plan.js";
import { CommandError, type Ended, type Failure } from "./result.js";
import { siteOfCommand } from "./site.js";
import { duration, quoted, quotedCommand, textOf } from "./text.js";

/**
 * Why the kit ended a command. `"owner"` means that the step or run which owns it has ended.
 * `"left"` means that the script has left the loop over its lines.
 */
export type StopReason = "timeout" | "overflow" | "stop" | "left" | "abort" | "owner";

/** The recorded output of a command. */
export type Recordings = readonly [stdout: Recording, stderr: Recording];

/** Whether a package has installed this program in the folder, or in one above it. */
function isInNodeModules(program: string, folder: string): boolean {
  const { dirname, join } = process.getBuiltinModule("node:path");
  if (Bun.which(program, { PATH: join(folder, "node_modules/.bin") })) return true;
  return dirname(folder) !== folder && isInNodeModules(program, dirname(folder));
}

/** Decides whether a command has failed, and builds its errors. */
export class ResultChecker {
  /** The folder that the command runs in, once that is known. */
  cwd = "";
  private readonly caller: Caller;
  private readonly request: CommandRequest;
  private readonly recordings: Recordings;
  private readonly isJob: boolean;

  constructor(caller: Caller, request: CommandRequest, recordings: Recordings, isJob: boolean) {
    this.caller = caller;
    this.request = request;
    this.recordings = recordings;
    this.isJob = isJob;
  }

  /** Returns `ended` if the command succeeded or was allowed to fail. Otherwise it throws. */
  check(ended: Ended, stopReason: StopReason | undefined, hasShell: boolean): Ended {
    const { timeout = 0, throws = true } = this.request.options;
    const { info } = this.caller.run;
    const { exitCode, signal } = ended;
    if (exitCode === 0 && (!stopReason || stopReason === "left")) return ended;
    const m = textOf(info);
    if (stopReason === "timeout") {
      throw this.errorOf(ended, (command) => m.commandTimedOut(command, duration(timeout)), {
        timedOut: true,
      });
    }
    if (stopReason === "overflow") {
      throw this.errorOf(ended, (command) => m.outputTooLarge(command, CAPTURE_MIB), {
        hint: m.largeOutputHint,
        exitCode: 1,
      });
    }
    if (stopReason === "stop" || (stopReason === "owner" && this.isJob)) return ended;
    if (!throws) return ended;
    const stderr = hasShell && exitCode === 1 ? this.recordings[1].tail() : "";
    const [, missing] = /(?:^|\n)bun: command not found: (.*)\n$/.exec(stderr) ?? [];
    const messageFor = (command: string) => {
      if (stopReason === "owner")
        return this.caller.run.tasks.isOverdue
          ? m.commandOverdue(command)
          : m.commandCutShort(command);
      if (missing) return m.commandNotFound(command, quoted(info, missing));
      const shown = ended.stage ? quotedCommand(info, ended.stage) : command;
      const how = signal ? m.commandKilled(shown, signal) : m.commandExited(shown, exitCode);
      return ended.stage ? m.stageFailed(command, how) : how;
    };
    const isInstalled = missing && isInNodeModules(missing, this.cwd);
    throw this.errorOf(ended, messageFor, isInstalled ? { hint: m.runWithBunRunHint } : {});
  }

  /**
   * Like `check`, for a command whose output could not be passed on. As with Bun's `$`, that is a
   * failure whatever the command's own status was.
   */
  checkLostOutput(ended: Ended, writeError: unknown): Ended {
    const { info } = this.caller.run;
    const exitCode = fieldOf(writeError, "code") === "EPIPE" ? SIGNAL_STATUS.SIGPIPE : 1;
    const failed = { ...ended, exitCode };
    if (this.request.options.throws === false) return failed;
    const reason = quoted(info, describe(writeError));
    throw this.errorOf(failed, (command) => textOf(info).outputLost(command, reason));
  }

  /**
   * Builds an error about this command, whose stack points at the command in the script. Its report
   * shows `output` if that is given. Otherwise it shows the output that the log hides, or after a
   * timeout the last output in any case.
   */
  errorOf(
    ended: Ended,
    messageFor: (command: string) => string,
    { output, ...more }: Partial<Failure> & { readonly output?: string } = {},
  ): CommandError {
    const { run, attempt } = this.caller;
    const command = this.describe();
    const isHidden = this.request.options.isQuiet || attempt?.isFolded;
    const own: LastOutput = isHidden || more.timedOut ? this.lastOutput() : {};
    const last: LastOutput = output === undefined ? own : { stderr: output };
    const { stdout, stderr: unseen = "" } = last;
    const message = messageFor(quoted(run.info, command));
    const error = new CommandError(message, { ...ended, command, unseen, ...more });
    addDetails(error, { stdout });
    const { site, strings } = this.request;
    return placeAt(error, siteOfCommand(site, strings, attempt), attempt?.site);
  }

  /**
   * The bytes of stdout (0) or stderr (1). If only the end was kept, it throws, so that a part is
   * never mistaken for the whole output.
   */
  captured(at: 0 | 1, stopReason: StopReason | undefined): Buffer {
    const recording = this.recordings[at];
    if (recording.isComplete || stopReason === "overflow") return recording.bytes();
    const m = textOf(this.caller.run.info);
    throw new CliError(m.outputNotKept(this.shown(), KEEP_MIB), {
      hint: m.largeOutputHint,
    });
  }

  /** The error for stdout that `JSON.parse` has refused. It is still a `SyntaxError`, as in Bun. */
  notJson({ message }: Error): SyntaxError {
    const { run, attempt } = this.caller;
    const { site, strings } = this.request;
    const error = new SyntaxError(textOf(run.info).notJson(this.shown(), message));
    addDetails(error, { stdout: this.recordings[0].tail() });
    return placeAt(error, siteOfCommand(site, strings, attempt), attempt?.site);
  }

  /** The end of what the command has written so far. */
  lastOutput(): LastOutput {
    return { stdout: this.recordings[0].tail(), stderr: this.recordings[1].tail() };
  }

  /** The command as a message shows it. */
  shown(): string {
    return quotedCommand(this.caller.run.info, this.request.parts);
  }

  /** The command as one line of text, with its secrets masked. */
  describe(): string {
    return commandText(this.caller.run.info, this.request.parts);
  }
}
