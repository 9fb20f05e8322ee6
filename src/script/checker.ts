import { CliError } from "../errors.js";
import { SIGNAL_STATUS } from "../lifecycle/outcome.js";
import { redact, secretsOf } from "../output/secrets.js";
import { shellQuote } from "../output/text.js";
import { describe, fieldOf } from "../output/thrown.js";
import { type Caller, placeAt } from "./context.js";
import { CAPTURE_MIB, KEEP_MIB, type Recording } from "./output.js";
import type { CommandRequest } from "./plan.js";
import { CommandError, type Ended, type Failure } from "./result.js";
import type { Part } from "./template.js";
import { duration, quoted, textOf } from "./text.js";

/** Why the kit ended a command. `"owner"` means that the step or run which owns it has ended. */
export type StopReason = "timeout" | "overflow" | "stop" | "abort" | "owner";

/** The recorded output of a command. */
export type Recordings = readonly [stdout: Recording, stderr: Recording];

/** Decides whether a command has failed, and builds its errors. */
export class ResultChecker {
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
  check(ended: Ended, stopReason: StopReason | undefined, isShell: boolean): Ended {
    const { timeout = 0, throws = true } = this.request.options;
    const { settings } = this.caller.run;
    const { exitCode, signal } = ended;
    if (exitCode === 0 && !stopReason) return ended;
    const m = textOf(settings);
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
    const stderr = isShell && exitCode === 1 ? this.recordings[1].tail() : "";
    const [, syntax] =
      /^error: Failed to run .*?(?:\[eval\]|command\.sh)(?: due to error|:) (.*)$/s.exec(
        Bun.stripANSI(stderr).trim(),
      ) ?? [];
    if (syntax)
      throw placeAt(new SyntaxError(syntax), this.request.site, this.caller.attempt?.site);
    if (!throws) return ended;
    const [, missing] = /(?:^|\n)bun: command not found: (.*)\n$/.exec(stderr) ?? [];
    throw this.errorOf(ended, (command) => {
      if (stopReason === "owner" && this.caller.run.tasks.isOverdue)
        return m.commandOverdue(command);
      if (stopReason === "owner") return m.commandCutShort(command);
      if (missing) return m.commandNotFound(command, quoted(settings, missing));
      return signal ? m.commandKilled(command, signal) : m.commandExited(command, exitCode);
    });
  }

  /**
   * Like `check`, for a command whose output could not be passed on. As with Bun's `$`, that is a
   * failure whatever the command's own status was.
   */
  checkLostOutput(ended: Ended, writeError: unknown): Ended {
    const { settings } = this.caller.run;
    const exitCode = fieldOf(writeError, "code") === "EPIPE" ? SIGNAL_STATUS.SIGPIPE : 1;
    const failed = { ...ended, exitCode };
    if (this.request.options.throws === false) return failed;
    const reason = quoted(settings, describe(writeError));
    throw this.errorOf(failed, (command) => textOf(settings).outputLost(command, reason));
  }

  /** Builds an error about this command, whose stack points at the command in the script. */
  errorOf(
    ended: Ended,
    messageFor: (command: string) => string,
    more: Partial<Failure> = {},
  ): CommandError {
    const { run, attempt } = this.caller;
    const command = this.describe();
    const isHidden = this.request.options.isQuiet || attempt?.isFolded;
    const unseen = isHidden ? this.recordings[1].tail() : "";
    const message = messageFor(quoted(run.settings, command));
    const error = new CommandError(message, { ...ended, command, unseen, ...more });
    return placeAt(error, this.request.site, attempt?.site);
  }

  /**
   * The bytes of stdout (0) or stderr (1). If only the end was kept, it throws, so that a part is
   * never mistaken for the whole output.
   */
  captured(at: 0 | 1, stopReason: StopReason | undefined): Buffer {
    const recording = this.recordings[at];
    if (recording.isComplete || stopReason === "overflow") return recording.bytes();
    const { settings } = this.caller.run;
    const m = textOf(settings);
    throw new CliError(m.outputNotKept(quoted(settings, this.describe()), KEEP_MIB), {
      hint: m.largeOutputHint,
    });
  }

  private describe(): string {
    const secrets = secretsOf(this.caller.run.settings);
    // Masked before quoting, which could change a secret beyond recognition.
    const show = (part: Part) =>
      "source" in part
        ? part.source
        : "value" in part
          ? shellQuote(redact(part.value, secrets))
          : "[data]";
    return redact(this.request.parts.map(show).join(""), secrets)
      .trim()
      .replace(/\s*\n\s*/g, "; ");
  }
}
