import { CliError } from "../errors.js";
import { close, nodeFs, readSome } from "../host/files.js";
import type { Host } from "../host/host.js";
import { IS_WINDOWS, nativeEnv } from "../host/platform.js";
import { isHungUp } from "../host/streams.js";
import { writeFully } from "../host/write.js";
import { lazy } from "../lazy.js";
import type { Owner } from "../lifecycle/owner.js";
import type { Run } from "../lifecycle/run.js";
import { exemptFromAdoption } from "./adopt.js";
import { type Guarded, guarded, journalDescriptor } from "./guard.js";
import { type DeferredCommand, journalLine } from "./journal.js";
import { hasShell, throughShell, unmarked } from "./launcher.js";
import { withMark } from "./trees.js";

const MOST_TRIES = 3;
/** How long the last output is waited for, when something that the command left holds the pipe. */
const LINGER_MS = 50;

/** The highest journal id among the commands that were left to the guard. */
let lastLeftToGuard = 0;

/** Whether a command that was left to the guard is newer than this resource, and so may use it. */
export function isNeededByGuard({ id }: Guarded): boolean {
  return id < lastLeftToGuard;
}

function isOutOfDescriptors(error: unknown): boolean {
  const { code } = Object(error);
  return code === "EMFILE" || code === "ENFILE";
}

/** The failure of a command that was left to the guard. Loading its message takes a descriptor too. */
function leftToGuardError({ settings }: Run, program: string, cause: unknown): unknown {
  try {
    return new CliError(lazy.output().messagesOf(settings).commandLeftToGuard(program), { cause });
  } catch {
    return cause;
  }
}

/**
 * Tells the guard and the program that the command has started. If the program told the guard
 * itself, a kill between the two steps would run the command twice or never.
 */
function announcement(id: number): string {
  const line = journalLine(id, '{"running":%s}');
  return `trap '' PIPE; { printf '${line}' $$ >&3; echo >&4; } 2>/dev/null; trap - PIPE; exec 3>&- 4>&-`;
}

function hasStarted(receipt: number): boolean {
  try {
    return readSome(receipt, new Uint8Array(1)) > 0;
  } finally {
    close(receipt);
  }
}

/** Where the command's output goes. */
function outputOf(host: Host): 2 | "ignore" | "pipe" {
  if (host.spawn) return 2;
  // Writing to a reader that has left would kill the command half-way.
  if (isHungUp(2)) return "ignore";
  // There a detached process cannot write to our console.
  return IS_WINDOWS && host.isTerminal(2) ? "pipe" : 2;
}

async function relay(stream: unknown): Promise<void> {
  for await (const chunk of stream as ReadableStream<Uint8Array>) await writeFully(2, chunk);
}

/** Runs the command, and gives its status. */
async function launch(host: Host, command: DeferredCommand, entry: Guarded): Promise<number> {
  const output = outputOf(host);
  for (let tries = 1; ; tries++) {
    const journal = hasShell() ? journalDescriptor() : undefined;
    const { argv, env } =
      journal === undefined ? command : throughShell(command, announcement(entry.id));
    // Unmarked, or a program above this one would end the command as its own descendant.
    const child = withMark(null, () =>
      (host.spawn ?? Bun.spawn)([...argv], {
        cwd: nodeFs().existsSync(command.cwd) ? command.cwd : "/",
        env,
        // Out of reach of a second Ctrl-C, and with its output on stderr: it is not a result.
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
    const receipt = child.stdio[4] ?? null;
    const relayed =
      output === "pipe" && Promise.allSettled([child.stdout, child.stderr].map(relay));
    const status = await child.exited;
    if (relayed) await Promise.race([relayed, Bun.sleep(LINGER_MS)]);
    // A signal to the program's whole group can catch the launcher before it has left that group.
    if (receipt === null || hasStarted(receipt) || tries === MOST_TRIES) return status;
  }
}

/** Runs a program when its owner ends, with the folder and environment that it has now. */
export function deferCommand({ run, scope }: Owner, words: readonly string[]): void {
  const { host } = run.settings;
  const argv = Array.isArray(words) ? [...words] : [];
  if (!argv[0] || argv.some((word) => typeof word !== "string" || word.includes("\0"))) {
    throw new TypeError("deferCommand() needs an array of strings: a program and its arguments");
  }
  const program = argv[0];
  const command = { argv, cwd: host.cwd(), env: unmarked(nativeEnv(host.env)) };
  const entry = guarded(run, command);
  const action = async () => {
    const status = await launch(host, command, entry).catch((error) => {
      if (!isOutOfDescriptors(error) || journalDescriptor() === undefined) {
        entry.drop();
        throw error;
      }
      // The entry stays in the journal, so the guard runs the command once this process has exited.
      // It still counts as a failed cleanup, since its result will come too late for the status.
      lastLeftToGuard = Math.max(lastLeftToGuard, entry.id);
      throw leftToGuardError(run, program, error);
    });
    entry.drop();
    if (status === 0) return;
    throw new CliError(lazy.output().messagesOf(run.settings).commandFailed(program, status));
  };
  scope.hold({ name: (m) => m.commandTask(program), action });
}
