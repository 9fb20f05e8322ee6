import { closeSync, existsSync, openSync } from "node:fs";
import type { Spawn, Subprocess } from "bun";
import { CliError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Owner } from "../lifecycle/context.js";
import { endProcesses, type Family, findMembers } from "./family.js";
import { guarded } from "./guard.js";
import { listProcesses, type ProcessInfo } from "./processes.js";

type Options = Spawn.SpawnOptions<Spawn.Writable, Spawn.Readable, Spawn.Readable>;

function hasControllingTerminal(): boolean {
  try {
    closeSync(openSync("/dev/tty", "r"));
    return true;
  } catch {
    return false;
  }
}

function hasGroup(leader: number): boolean {
  try {
    return process.kill(-leader, 0);
  } catch {
    return false;
  }
}

let recent: { readonly at: number; readonly processes: ProcessInfo[] } | undefined;

/** A list taken since the last child exited, so that a thousand finished children share one. */
function recentProcesses(): ProcessInfo[] {
  if (!recent || performance.now() - recent.at > 100) {
    recent = { at: performance.now(), processes: listProcesses() };
  }
  return recent.processes;
}

/** Reads or sets the terminal's modes, which an editor that is killed cannot put back. */
function stty(argument: string): string {
  if (!Bun.which("stty")) return "";
  return Bun.spawnSync(["stty", argument], { stdin: "inherit" }).stdout.toString().trim();
}

/** Starts a child, which is ended with all its descendants when the run ends. */
export function spawn(
  { run, scope }: Owner,
  argv: readonly string[],
  options: Options = {},
): Subprocess {
  const { host } = run.settings;
  // Bun's own error would blame the program.
  if (options.cwd && !existsSync(options.cwd))
    throw new CliError(lazy.output().messagesOf(run.settings).noSuchFolder(options.cwd));
  const id = crypto.getRandomValues(new Uint8Array(12)).toHex();
  const family: Family = { mark: `CURTAINCALL_CHILD_${id}`, known: {} };
  const isInteractive = (options.stdio?.[0] ?? options.stdin) === "inherit" && host.isTerminal(0);
  const modes = isInteractive ? stty("-g") : "";
  const entry = guarded({ family });
  const giveBack = run.screen.lend({
    output: options.stdout === undefined || options.stderr === undefined,
    input: isInteractive,
  });
  let child: Subprocess;
  try {
    child = (host.spawn ?? Bun.spawn)([...argv], {
      // A session of its own catches even descendants that clear their environment. But it would
      // cut the child off from a terminal, where editors and password prompts need /dev/tty.
      detached: process.platform !== "win32" && !hasControllingTerminal(),
      ...options,
      cwd: options.cwd ?? host.cwd(),
      stdout: options.stdout === undefined ? "inherit" : options.stdout,
      stderr: options.stderr === undefined ? "inherit" : options.stderr,
      env: { ...(options.env ?? host.env), [family.mark]: "1" },
    });
  } catch (error) {
    giveBack();
    entry.release();
    throw error;
  }
  family.leader = child.pid;
  for (const { pid, started } of listProcesses(child.pid)) family.known[pid] = started;
  entry.update({ family });

  let isRunning = true;
  const find = () => {
    const pids = findMembers(family, listProcesses());
    return isRunning && !pids.includes(child.pid) ? [...pids, child.pid] : pids;
  };
  // From now on the child's pid may be given to a stranger, so only survivors are remembered.
  child.exited.then(() => {
    isRunning = false;
    giveBack();
    recent = undefined;
    if (hasGroup(child.pid)) find();
    family.leader = undefined;
    entry.update({ family });
  });

  const action = async () => {
    const wasRunning = isRunning;
    if (isRunning || findMembers(family, recentProcesses()).length > 0) {
      await endProcesses(find, () => run.tasks.isOverdue);
    }
    if (modes && (wasRunning || child.signalCode)) stty(modes);
    await entry.release();
  };
  scope.hold({ name: (m) => m.childTask(argv[0] ?? ""), action });
  return child;
}

export function adoptAllChildren(_run: Owner["run"]): void {}
