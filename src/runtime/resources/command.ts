import type { CleanupCommandOptions } from "../../core/command/context.js";
import { withDotenvNote } from "../../core/resolve/dotenv.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import type { Host } from "../../system/host/host.js";
import { close, nodeFs } from "../../system/os/files.js";
import { IS_WINDOWS, nativeEnv } from "../../system/os/platform.js";
import { isHungUp } from "../../system/os/streams.js";
import { writeFully } from "../../system/os/write.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import { exemptFromAdoption } from "./adopt.js";
import { stepDefaultsOf, withStepDefaults } from "./defaults.js";
import { addToJournal, type JournalHandle, journalDescriptor } from "./guard.js";
import { type DeferredCommand, journalLine } from "./journal.js";
import { hasShell, throughShell, withoutMarks } from "./launcher.js";
import { inStartingFolder } from "./starting-folder.js";
import { withMark } from "./trees.js";

const MOST_TRIES = 3;
/** How long to wait for the last output, if a descendant of the command keeps the pipe open. */
const LINGER_MS = 50;

/** The highest journal id among the commands that were left to the guard. */
let lastLeftToGuard = 0;

/**
 * Whether a resource must be left to the guard, because a newer command that may use it was left to
 * the guard too.
 */
export function isNeededByGuard({ id }: JournalHandle): boolean {
  return id < lastLeftToGuard;
}

function isOutOfDescriptors(error: unknown): boolean {
  const { code } = Object(error);
  return code === "EMFILE" || code === "ENFILE";
}

/**
 * The error for a command that was left to the guard. Loading the message needs a free descriptor
 * too. If there is none, the original error is used.
 */
function leftToGuardError({ info }: Run, program: string, cause: unknown): unknown {
  try {
    return new CliError(lazy.render().messagesOf(info).commandLeftToGuard(program), { cause });
  } catch {
    return cause;
  }
}

/**
 * Shell code that runs just before the command. It reports the start to the guard on descriptor 3,
 * and to this program on descriptor 4. If this program told the guard itself, a kill between
 * starting and telling would make the command run twice or never.
 */
function startNotice(id: number): string {
  const line = journalLine(id, '{"running":%s}');
  return `trap '' PIPE; { printf '${line}' $$ >&3; echo >&4; } 2>/dev/null; trap - PIPE; exec 3>&- 4>&-`;
}

function hasStarted(startedFd: number): boolean {
  try {
    return nodeFs().readSync(startedFd, new Uint8Array(1)) > 0;
  } finally {
    close(startedFd);
  }
}

/** Where the command's output goes. */
function outputOf(host: Host): 2 | "ignore" | "pipe" {
  if (host.spawn) return 2;
  // If the reader of stderr has gone, writing to it would kill the command half-way.
  if (isHungUp(2)) return "ignore";
  // On Windows a detached process cannot write to our console, so its output is relayed.
  return IS_WINDOWS && host.isTerminal(2) ? "pipe" : 2;
}

async function relay(stream: unknown): Promise<void> {
  for await (const chunk of stream as ReadableStream<Uint8Array>) await writeFully(2, chunk);
}

/** Runs the command, and gives its status. */
async function launch(
  host: Host,
  command: DeferredCommand,
  entry: JournalHandle,
  isRollback: boolean,
): Promise<number> {
  const output = outputOf(host);
  for (let tries = 1; ; tries++) {
    const journal = hasShell() ? journalDescriptor() : undefined;
    const { argv, env } =
      journal === undefined ? command : throughShell(command, startNotice(entry.id));
    // With no shell to report the start, a kill can come between starting and telling the guard. A
    // rollback must not run twice, so the guard is told first.
    if (journal === undefined && isRollback) entry.update({ running: process.pid });
    // The command gets no mark. Otherwise an outer program that uses the kit would end it as one of
    // its own descendants.
    const child = withMark(null, () =>
      (host.spawn ?? Bun.spawn)([...argv], {
        cwd: command.cwd,
        env,
        // Detached, so that a second Ctrl-C does not reach the command. Its stdout goes to stderr,
        // because it is not a result of the program.
        detached: true,
        windowsHide: true,
        stdio:
          journal === undefined
            ? ["ignore", output, output]
            : ["ignore", output, output, journal, "pipe"],
      }),
    );
    if (journal === undefined) entry.update({ running: child.pid });
    exemptFromAdoption(child.pid);
    const startedFd = child.stdio[4] ?? null;
    const relayed =
      output === "pipe" && Promise.allSettled([child.stdout, child.stderr].map(relay));
    const status = await child.exited;
    if (relayed) await Promise.race([relayed, Bun.sleep(LINGER_MS)]);
    // A signal to this program's process group can kill the shell before it has left that group.
    // The command has then not started, so it is tried again.
    if (startedFd === null || hasStarted(startedFd) || tries === MOST_TRIES) return status;
  }
}

/** A command with the working directory and environment of this moment. `caller` is for the error. */
export function commandOf(owner: Owner, words: readonly string[], caller: string): DeferredCommand {
  const { host } = owner.run.info;
  const argv = Array.isArray(words) ? [...words] : [];
  if (!argv[0] || argv.some((word) => typeof word !== "string" || word.includes("\0"))) {
    throw new TypeError(`${caller}() needs an array of strings: a program and its arguments`);
  }
  const { cwd = host.cwd(), env = host.env } = withStepDefaults(host, stepDefaultsOf(owner), {});
  return { argv, cwd, env: withoutMarks(withDotenvNote(host, nativeEnv(env))) };
}

/** Runs a command whose turn has come, and closes its journal entry. It throws if the command fails. */
export async function runCommand(
  run: Run,
  command: DeferredCommand,
  entry: JournalHandle,
  { nothrow, isRollback = false }: CleanupCommandOptions & { isRollback?: boolean },
): Promise<void> {
  const program = command.argv[0] as string;
  const launchIn = (cwd: string) => launch(run.info.host, { ...command, cwd }, entry, isRollback);
  const status = await inStartingFolder(command.cwd, launchIn).catch((error) => {
    if (!isOutOfDescriptors(error) || journalDescriptor() === undefined) {
      entry.drop();
      // Where a shell starts the command, a missing program is status 127, which `nothrow` accepts.
      if (nothrow && Object(error).code === "ENOENT") return 127;
      throw error;
    }
    // The entry stays in the journal, so the guard runs the command once this process has exited.
    // It still counts as a failed cleanup, since its result will come too late for the status.
    entry.update(command);
    lastLeftToGuard = Math.max(lastLeftToGuard, entry.id);
    throw leftToGuardError(run, program, error);
  });
  entry.drop();
  if (status === 0 || nothrow) return;
  const { commandLine, messagesOf } = lazy.render();
  const m = messagesOf(run.info);
  throw new CliError(
    isRollback
      ? m.rollbackFailed(commandLine(run.info, command.argv), status)
      : m.commandFailed(program, status),
  );
}

/** Runs a command when its owner ends. */
export function deferCommand(
  owner: Owner,
  words: readonly string[],
  options?: CleanupCommandOptions,
): void {
  const command = commandOf(owner, words, "deferCommand");
  const entry = addToJournal(owner.run, command);
  owner.scope.add({
    name: (m) => m.commandTask(lazy.render().commandLine(owner.run.info, command.argv)),
    action: () => runCommand(owner.run, command, entry, { nothrow: options?.nothrow }),
  });
}
