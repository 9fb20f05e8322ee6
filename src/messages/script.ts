/** The English text of `curtaincall/script`. Names and commands arrive escaped. */
export const scriptMessages = {
  commandExited: (command: string, status: number) => `'${command}' exited with status ${status}`,
  commandKilled: (command: string, signal: string) => `'${command}' was ended by ${signal}`,
  commandTimedOut: (command: string, duration: string) =>
    `'${command}' timed out after ${duration}`,
  commandNotFound: (command: string, program: string) =>
    `'${command}' failed: the program '${program}' was not found, or is not executable`,
  commandCutShort: (command: string) =>
    `'${command}' was ended, because nothing waited for it before its step or run was over`,
  commandOverdue: (command: string) => `'${command}' was ended, because cleanup ran out of time`,
  outputTooLarge: (command: string, mebibytes: number) =>
    `'${command}' wrote more than the ${mebibytes} MiB that can be captured`,
  outputNotKept: (command: string, mebibytes: number) =>
    `the output of '${command}' was passed on but not kept, since it is over ${mebibytes} MiB`,
  outputLost: (command: string, reason: string) =>
    `the output of '${command}' could not be written: ${reason}`,
  jobEndedByTestRunner: (command: string) =>
    `the job '${command}' was ended by SIGTERM, which 'bun test' sends to all children when a test times out`,
  outputHeldOpen: (command: string) =>
    `'${command}' has exited, but something that it started still holds its output open, so it is still waited for. Use .start() for a server, or .keepDaemons()`,
  stageFailed: (pipeline: string, failure: string) =>
    `the pipeline '${pipeline}' failed: ${failure}`,
  pipefailRefused: "pipefail() checks one command or pipeline, and this template has more",
  pipefailHint: "await each command on its own, or add .pipefail(false) to this one",
  oneRedirectHint:
    "Bun's shell takes one redirect for each command: write '&> file' for both stdout and stderr",
  runWithBunRunHint:
    "it is in node_modules/.bin: start this script with 'bun run', which puts that folder on the PATH",
  alreadyThere: (what: string) => `${what} was already there before the job began`,
  alreadyThereHint:
    "stop or remove what was left there. To wait for something that the job did not make, use the exported waitFor",
  largeOutputHint: "read it with .lines(), or redirect it to a file",
  waitTimedOut: (what: string, duration: string, reason: string | null) =>
    `${what} was not ready after ${duration}${reason ? ` (${reason})` : ""}`,
  exitedBeforeReady: (command: string, status: number, what: string) =>
    `'${command}' exited with status ${status} before ${what} was ready`,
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
  stepCutShort: (name: string) => `the step '${name}' was not awaited, and had not finished`,
  stepCleanupFailed: (name: string) => `the step '${name}' failed, and so did its cleanup`,
  stepsFailed: (names: readonly string[]) => `${names.length} steps failed: ${names.join(", ")}`,
};
