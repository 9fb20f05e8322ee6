import type { Spawn, Subprocess } from "bun";
import type { ChildOptions } from "../../core/command/context.js";
import { withDigests } from "../../core/render/secret-digests.js";
import { knownSecretsOf } from "../../core/render/secrets.js";
import { withDotenvNote } from "../../core/resolve/dotenv.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { canOpen, isFolder } from "../../system/os/files.js";
import { IS_WINDOWS, nativeEnv } from "../../system/os/platform.js";
import { ignoredAtStart } from "../../system/process/ignored.js";
import type { Owner } from "../lifecycle/owner.js";
import { exemptFromAdoption, withoutAdoption } from "./adopt.js";
import { stepDefaultsOf, withStepDefaults } from "./defaults.js";
import { leaveKeysToChild, saveModes } from "./interactive.js";
import { hasShell, type Launch, throughShell } from "./launcher.js";
import { checkSignalName } from "./signal-name.js";
import { refuseAfterSignal } from "./skipped.js";
import { isGone, newMark, Tree, withMark } from "./trees.js";

/** The options of `spawn`. */
export type SpawnOptions = Spawn.SpawnOptions<Spawn.Writable, Spawn.Readable, Spawn.Readable> &
  ChildOptions;

/** A child that was started. */
export interface Child {
  readonly process: Subprocess;
  /** Whether the kit has begun to end the child. */
  readonly isEnding: () => boolean;
  /** Ends the child and its descendants now, without waiting for its owner to end. */
  readonly end: () => Promise<void>;
  /** The same, with this signal in place of SIGTERM. */
  readonly stop: (signal?: NodeJS.Signals) => Promise<void>;
}

/** Whether a `stdout` or `stderr` option sends the child's output to our own stdout or stderr. */
function isOurOutput(to: unknown): boolean {
  if (typeof to === "object") return to === Bun.stdout || to === Bun.stderr;
  return to === "inherit" || to === 1 || to === 2;
}

let isAtTerminal: boolean | undefined;

function hasControllingTerminal(): boolean {
  isAtTerminal ??= canOpen(IS_WINDOWS ? "\\\\.\\CONIN$" : "/dev/tty");
  return isAtTerminal;
}

/**
 * Wraps a launch in a shell if the child must start with a signal ignored, which `Bun.spawn` cannot
 * do. A missing program is not wrapped, so that `Bun.spawn` throws its usual error for it.
 */
function keepingIgnored(
  launch: Launch,
  cwd: string,
  argv0: string | undefined,
  ignoresSigint: boolean,
): Launch {
  if ((ignoredAtStart().length === 0 && !ignoresSigint) || !hasShell()) return launch;
  const file = Bun.which(launch.argv[0] ?? "", {
    cwd,
    PATH: launch.env.PATH ?? process.env.PATH ?? "",
  });
  if (!file) return launch;
  const argv = launch.env.PATH === undefined ? [file, ...launch.argv.slice(1)] : launch.argv;
  return throughShell({ ...launch, argv }, ignoresSigint ? "trap '' INT" : "", argv0);
}

/**
 * Calls `listener` when the child exits. This is a separate function so that the closures in
 * `startChild` do not capture the child. They outlive it, and would keep its pipes in memory.
 */
function onExit(child: Subprocess, listener: (signal: Subprocess["signalCode"]) => void): void {
  child.exited.then(() => listener(child.signalCode));
}

type StartOptions = SpawnOptions & {
  /**
   * Starts the child with SIGINT ignored. Unlike a detached child, it keeps the terminal and can
   * still ask for a password there.
   */
  readonly ignoresCtrlC?: boolean;
  /** Is called if the child has exited, and its owner's end has to end what it left running. */
  readonly onDaemons?: (() => void) | undefined;
  /** The command as a message shows it. Default: its words. */
  readonly shown?: (() => string) | undefined;
};

/** Starts a child, which is ended with all its descendants when its owner ends. */
export function startChild(
  owner: Owner,
  words: readonly string[],
  { interactive, killAfter, keepDaemons, ignoresCtrlC, onDaemons, shown, ...options }: StartOptions,
  onEndedEarly?: () => void,
): Child {
  const { run } = owner;
  const { host } = run.info;
  const cwd = options.cwd ?? host.cwd();
  // For a missing folder, Bun's own error would say that the program is missing.
  if (options.cwd && !isFolder(cwd)) {
    throw new CliError(lazy.render().messagesOf(run.info).noSuchFolder(cwd));
  }
  if (killAfter !== undefined && !(killAfter >= 0)) {
    throw new TypeError("killAfter needs a number of milliseconds, 0 or more");
  }
  const {
    stdin = interactive ? "inherit" : "ignore",
    stdout = "inherit",
    stderr = "inherit",
  } = options;
  const [input, ...outputs] = options.stdio ?? [stdin, stdout, stderr];
  const hasKeyboard = input === "inherit" && host.isTerminal(0);
  const reclaimTerminal = run.screen.shareTerminal({
    input: hasKeyboard,
    interactive: interactive === true,
    output: outputs.some(isOurOutput),
  });
  const restoreModes = hasKeyboard ? saveModes() : undefined;
  const getsKeys = interactive && !host.spawn && hasControllingTerminal();
  const takeKeysBack = getsKeys ? leaveKeysToChild(run) : undefined;

  const mark = newMark();
  const limit = killAfter && Math.min(killAfter, Number.MAX_SAFE_INTEGER);
  const identity = { mark, known: {}, killAfter: limit, keepDaemons };
  const tree: Tree = new Tree(owner, identity, () => isGone(tree));
  const secrets = knownSecretsOf(run.info);
  const variables = withDotenvNote(host, nativeEnv(options.env ?? host.env));
  const marked = {
    ...withDigests(withoutAdoption(variables), words, secrets),
    [`CURTAINCALL_CHILD_${mark}`]: "1",
  };
  let child: Subprocess;
  try {
    const ignoresSigint = ignoresCtrlC === true && hasControllingTerminal();
    const { argv, env } = keepingIgnored(
      { argv: words, env: marked },
      cwd,
      options.argv0,
      ignoresSigint,
    );
    // A detached child leads its own session, which helps to find its descendants. At a terminal
    // the child is not detached, because editors and password prompts need /dev/tty.
    const detached = !IS_WINDOWS && !hasControllingTerminal();
    // The terminal manager watches `Bun.spawn`. `isTracked` says that it already knows this child.
    const all = { detached, ...options, cwd, stdin, stdout, stderr, env, isTracked: true };
    child = withMark(mark, () => (host.spawn ?? Bun.spawn)([...argv], all));
  } catch (error) {
    tree.forget();
    reclaimTerminal();
    takeKeysBack?.();
    throw error;
  }
  tree.started(child.pid);
  exemptFromAdoption(child.pid);

  let isRunning = true;
  onExit(child, (signal) => {
    isRunning = false;
    if (signal || tree.isEnding) restoreModes?.();
    reclaimTerminal();
    tree.exited();
    takeKeysBack?.(signal);
  });
  const end = async () => {
    // A nested program that is still cleaning up at the deadline is left to the guard.
    if ((await tree.end()) !== "unfinished") tree.forget();
  };
  tree.addToScope(
    (m) => m.childTask(shown?.() ?? lazy.render().commandLine(run.info, words)),
    async () => {
      if (isRunning) onEndedEarly?.();
      else if (onDaemons && run.ending.isClean && (await tree.hasDaemons())) onDaemons();
      return end();
    },
  );
  const stop = (signal?: NodeJS.Signals) => {
    tree.identity.stopSignal ??= signal;
    return end();
  };
  return { process: child, isEnding: () => tree.isEnding, end, stop };
}

/**
 * Implements `context.spawn`. It warns if the caller wrote `await spawn(…)` where
 * `await spawn(…).exited` was meant, and cleanup therefore ends a child that is still running.
 */
export function spawn(
  owner: Owner,
  argv: readonly string[],
  options: SpawnOptions = {},
): Subprocess {
  const { info, ending } = owner.run;
  refuseAfterSignal(owner, argv[0] ?? "");
  let wasAwaited = false;
  let knowsOfExit = false;
  const step = stepDefaultsOf(owner);
  const all = step ? { ...options, ...withStepDefaults(info.host, step, options) } : options;
  const { process: child, stop } = startChild(owner, argv, all as SpawnOptions, () => {
    if (!wasAwaited || knowsOfExit || ending.signal) return;
    lazy.render().warn(info, (m) => m.childNotAwaited(argv[0] ?? ""));
  });
  const { exited } = child;
  return Object.defineProperties(child, {
    // biome-ignore lint/suspicious/noThenProperty: `await` looks for it, and must find nothing
    then: {
      get() {
        wasAwaited = true;
        return undefined;
      },
    },
    stop: {
      async value(signal?: NodeJS.Signals) {
        checkSignalName(signal);
        knowsOfExit = true;
        await stop(signal);
        await exited;
      },
    },
    exited: {
      get() {
        knowsOfExit = true;
        return exited;
      },
    },
  });
}
