import { quote } from "./lists.js";

/** The English text of `curtaincall/script`. Names and commands arrive escaped. */
export const scriptMessages = {
  commandExited: (command: string, status: number) =>
    `${quote(command)} exited with status ${status}`,
  commandKilled: (command: string, signal: string) => `${quote(command)} was ended by ${signal}`,
  commandTimedOut: (command: string, duration: string) =>
    `${quote(command)} timed out after ${duration}`,
  commandNotFound: (command: string, program: string) =>
    `${quote(command)} failed: the program '${program}' was not found, or is not executable`,
  commandCutShort: (command: string) =>
    `${quote(command)} was ended, because nothing waited for it before its step or run was over`,
  commandOverdue: (command: string) =>
    `${quote(command)} was ended, because cleanup ran out of time`,
  outputTooLarge: (command: string, mebibytes: number) =>
    `${quote(command)} wrote more than the ${mebibytes} MiB that can be captured`,
  outputNotKept: (command: string, mebibytes: number) =>
    `the output of ${quote(command)} was passed on but not kept, since it is over ${mebibytes} MiB`,
  outputLost: (command: string, reason: string) =>
    `the output of ${quote(command)} could not be written: ${reason}`,
  jobEndedByTestRunner: (command: string) =>
    `the job ${quote(command)} was ended by SIGTERM, which 'bun test' sends to all children when a test times out`,
  outputHeldOpen: (command: string) =>
    `${quote(command)} has exited, but something that it started still holds its output open, so it is still waited for. Use .start() for a server, or .keepDaemons()`,
  commandSkipped: (command: string) =>
    `skipped ${quote(command)}, because its step or run was already ending. If it is cleanup, move it into defer()`,
  commandsNeverRan: (step: string, first: string, count: number) =>
    count === 1
      ? `the step '${step}' returned ${quote(first)}, which never ran. A command starts when it is awaited`
      : `the step '${step}' returned ${count} commands that never ran, such as ${quote(first)}. Pass them to Promise.all`,
  daemonEnded: (command: string) =>
    `${quote(command)} left a process running, which was ended with its step or run. Use .keepDaemons() to spare it, or .start() for a server`,
  jobEndsWithStep: (step: string, command: string) =>
    `the step '${step}' returned the job ${quote(command)}, which ends with that step. Return its .exited to wait for it, or start it outside the step`,
  jobFailureUnsure: (failure: string) =>
    `a job failed, and the script may have missed that: ${failure}. If that is expected, give the job .nothrow()`,
  jobFailedToo: (failure: string) => `a job failed too: ${failure}`,
  jobStillAwaited: (command: string) =>
    `still waiting for the job ${quote(command)}, because its .exited is awaited. If that await has lost a race, call the job's .stop()`,
  stillRunning: (command: string) => `still running: ${command}`,
  lastCommand: (command: string) => `the last command was: ${command}`,
  commandNotAwaited: (command: string, others: number) =>
    `${quote(command)} ${others ? `and ${others} more like it ` : ""}never ran. A command starts when it is awaited or returned`,
  notJson: (command: string, reason: string) =>
    `the output of ${quote(command)} is not JSON: ${reason}`,
  stillWaiting: (what: string) => `still waiting for ${what}`,
  stageFailed: (pipeline: string, failure: string) =>
    `the pipeline ${quote(pipeline)} failed: ${failure}`,
  pipefailRefused:
    "pipefail() checks one pipeline, or commands joined by && that have no pipe, and this template has more",
  pipefailHint: "await each command on its own, or add .pipefail(false) to this one",
  oneRedirectHint:
    "Bun's shell takes one redirect for each command: write '&> file' for both stdout and stderr",
  runWithBunRunHint:
    "it is in node_modules/.bin: start this script with 'bun run', which puts that folder on the PATH",
  alreadyThere: (what: string) => `${what} was already there before the job began`,
  alreadyThereHint:
    "stop or remove what was left there. To wait for something that the job did not make, use the exported waitFor",
  staleUnchecked: (what: string) =>
    `${what} is ready, but this system does not show whether the job or a stale server answers there`,
  largeOutputHint: "read it with .lines(), or redirect it to a file",
  waitTimedOut: (what: string, duration: string, reason: string | null) =>
    `${what} was not ready after ${duration}${reason ? ` (${reason})` : ""}`,
  exitedBeforeReady: (command: string, status: number, what: string) =>
    `${quote(command)} exited with status ${status} before ${what} was ready`,
  portTarget: (host: string, port: number) => `port ${port} of ${host}`,
  outputTarget: (pattern: string) => `the output ${pattern}`,
  stepStarted: (name: string) => `▶ ${name}`,
  stepDone: (name: string, duration: string) => `✓ ${name} (${duration})`,
  stepFailed: (name: string, duration: string) => `✗ ${name} (${duration})`,
  stepCancelled: (name: string, duration: string) => `■ ${name} (cancelled after ${duration})`,
  stepRetrying: (name: string, attempt: number, attempts: number, reason: string) =>
    `↻ ${name} (attempt ${attempt} of ${attempts}, after: ${reason})`,
  stepTimedOut: (name: string, duration: string) =>
    `the step '${name}' timed out after ${duration}`,
  stepSkipped: (name: string) =>
    `skipped the step '${name}', because the step or run around it was already ending. If it is cleanup, move it into defer()`,
  inStep: (path: string) => `in the step '${path}'`,
  stepCutShort: (name: string) => `the step '${name}' was not awaited, and had not finished`,
  stepCleanupFailed: (name: string) => `the step '${name}' failed, and so did its cleanup`,
  stepsFailed: (names: readonly string[]) => `${names.length} steps failed: ${names.join(", ")}`,
};
