import { quote } from "./lists.js";

/** The English text about cleanup and children. */
export const shutdownMessages = {
  waitingFor: (task: string) => `still cleaning up: waiting for ${task}`,
  gaveUpOn: (task: string) => `gave up waiting for ${task}`,
  gaveUpOnRollback: (task: string) =>
    `the work may not be fully undone: gave up waiting for ${task}`,
  exitedBeforeCleanup: "the process exited before its cleanup had finished",
  cleanupTask: (command: string) => `the cleanup of '${command}'`,
  /** `name` is the function's or the class's, and may be empty. */
  deferredTask: (name: string) => `a deferred release${name ? ` (${name})` : ""}`,
  folderTask: (path: string) => `the removal of ${path}`,
  childTask: (command: string) => `the child process ${quote(command)}`,
  commandTask: (command: string) => `the deferred command ${quote(command)}`,
  /** `name` is the function's, and may be empty. */
  rollbackTask: (name: string) => `a rollback${name ? ` (${name})` : ""}`,
  rollbackCommandTask: (command: string) => `the rollback command ${quote(command)}`,
  otherChildrenTask: "the run's other child processes",
  childSkipped: (program: string) =>
    `skipped '${program}', because the run was interrupted. If it is cleanup, move it into defer()`,
  childNotAwaited: (program: string) =>
    `'${program}' had not finished, and was ended: 'await spawn(…)' does not wait for it. Write 'await spawn(…).exited'`,
  noSuchFolder: (path: string) => `cannot start a child in '${path}': there is no such folder`,
  noFolderForTempDir: (path: string) =>
    `cannot make a temporary folder in '${path}': there is no such folder`,
  commandLeftToGuard: (program: string) =>
    `too many open files to start the deferred command '${program}': it will run after this program has exited`,
  commandFailed: (program: string, status: number) =>
    `the deferred command '${program}' ended with status ${status}`,
  inRollback: "in a rollback, so the work is not fully undone",
  /** `command` is the whole command, as it could be typed. */
  rollbackFailed: (command: string, status: number) =>
    `the work is not fully undone: a rollback ended with status ${status}: ${command}`,
};
