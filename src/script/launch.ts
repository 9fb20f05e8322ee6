import type { Scope } from "../runtime/lifecycle/scope.js";
import { type Child, startChild, tempDir } from "../runtime/resources/index.js";
import type { Launch } from "../runtime/resources/launcher.js";
import { isInCleanup } from "../runtime/resources/skipped.js";
import { close, hasPipes, openPipe } from "../system/os/files.js";
import { IS_WINDOWS } from "../system/os/platform.js";
import { ignoredAtStart } from "../system/process/ignored.js";
import { type Channel, canReadInBackground, newChannel } from "./channel.js";
import type { Caller } from "./context.js";
import { OutputFile } from "./output-file.js";
import { isWritingBuiltin } from "./pipefail.js";
import { connect, endAll, type Link } from "./pipes.js";
import type { CommandPlan, Stage } from "./plan.js";
import { Redirects } from "./redirects.js";
import { throughBunShell } from "./shell.js";
import type { ChunkReader } from "./streams.js";
import { sourceOf } from "./syntax.js";
import type { Part } from "./template.js";
import type { Notices } from "./warnings.js";

/** The errors that mean that a program cannot be executed, or not with these arguments. */
const EXEC_FAILURES = ["ENOENT", "ENOEXEC", "EACCES", "ETXTBSY", "E2BIG"];

/** A process of a command that has started. */
export interface Started extends Child {
  /** Whether the process is Bun's shell, and not the command's own program. */
  readonly isShell: boolean;
  /** Its stdout and stderr, unless they go to the next stage or straight to the terminal. */
  readonly stdout: ChunkReader | undefined;
  readonly stderr: ChunkReader | undefined;
}

/** A command that has started. */
export interface Launched {
  /** One for each stage of the plan. */
  readonly children: readonly Started[];
  /** Call this once the command has exited. It fills redirected buffers and removes temporary files. */
  readonly finish: () => Promise<void>;
}

/** What is special about a stage that runs in Bun's shell. */
interface ShellStage {
  /** The descriptors after stderr. */
  readonly extra: readonly number[];
  /** Whether the stage is one of the shell's builtins that write. */
  readonly isBuiltin: boolean;
}

/** Starts the processes of one command. */
class Launcher {
  private readonly caller: Caller;
  private readonly plan: CommandPlan;
  private readonly notices: Notices;
  private readonly finishers: (() => unknown)[] = [];
  private files: { readonly scope: Scope; readonly folder: string } | undefined;

  constructor(caller: Caller, plan: CommandPlan, notices: Notices) {
    this.notices = notices;
    this.caller = caller;
    this.plan = plan;
  }

  readonly finish = async (): Promise<void> => {
    for (const finisher of this.finishers.splice(0)) await finisher();
    await this.files?.scope.close();
  };

  readonly startStage = (stage: Stage, link: Link): Started => {
    if ("parts" in stage) return this.startShell(stage.parts, link);
    try {
      return this.start({ argv: stage.argv, env: this.environment(link, true) }, link);
    } catch (error) {
      if (!EXEC_FAILURES.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      // Let Bun's shell try the program, so that the failure gets the shell's own message and status.
      return this.startShell(
        stage.argv.flatMap((value) => [{ value }, { source: " " }]),
        link,
      );
    }
  };

  /** A temporary folder for this command, made at the first call. */
  private readonly folder = (): string => {
    if (!this.files) {
      const scope = this.caller.scope.nest();
      this.files = { scope, folder: tempDir({ run: this.caller.run, scope }) };
    }
    return this.files.folder;
  };

  /** `isAllShown` says that the process sends none of its output to a file or another program. */
  private environment(link: Link, isAllShown: boolean): CommandPlan["env"] {
    const { env, options } = this.plan;
    const isShown = isAllShown && !link.stdout && !options.isQuiet && !options.interactive;
    return (isShown && this.caller.prefixer?.withColors(env)) || env;
  }

  private startShell(parts: readonly Part[], link: Link): Started {
    const redirects = new Redirects(parts, this.folder);
    const env = this.environment(link, !/[>|`]|\$\(/.test(sourceOf(parts)));
    try {
      const command = throughBunShell(redirects.parts, env, this.folder);
      const shell = { extra: redirects.descriptors, isBuiltin: isWritingBuiltin(parts) };
      const started = this.start(command, link, shell);
      this.finishers.push(redirects.read());
      return started;
    } catch (error) {
      redirects.discard();
      throw error;
    }
  }

  /** A job's stdin stays open and empty, because many watchers quit when their stdin ends. */
  private idleStdin(): number | "pipe" {
    if (!hasPipes()) return "pipe";
    const { reader, writer } = openPipe();
    this.finishers.push(() => [close(reader), close(writer)]);
    return reader;
  }

  /** `shell` is given if the process is Bun's shell. */
  private start({ argv, env }: Launch, link: Link, shell?: ShellStage): Started {
    const { caller, plan } = this;
    const { interactive, killAfter, keepDaemons, isQuiet } = plan.options;
    const isShell = shell !== undefined;
    const ignoresCtrlC = !interactive && isInCleanup(caller);
    // A detached child has no terminal, so Ctrl-C cannot reach it. A job is detached because it
    // must run until its scope releases it. Bun's shell cannot make its children ignore a signal,
    // so it is detached during cleanup, and when this program was started with a signal ignored.
    const isDetached = plan.isJob || (isShell && (ignoresCtrlC || ignoredAtStart().length > 0));
    // In a script with no `runMain`, jobs are ended when the event loop runs out of work. A job
    // must therefore not keep the event loop alive.
    const isBackground = plan.isJob && caller.run.isImplicit;
    const needsFile = keepDaemons || (isBackground && !canReadInBackground());
    const channel = (): Channel => (needsFile ? new OutputFile() : newChannel());
    let stdout: Channel | undefined;
    let stderr: Channel | undefined;
    let child: Child;
    try {
      if (!link.stdout && (isQuiet || !interactive)) stdout = channel();
      // `pipefail` needs a builtin's stderr, to tell its failure from the loss of its reader.
      if (!interactive || (shell?.isBuiltin && link.stdout)) stderr = channel();
      // Descriptor 0 lets the child read stdin, as with Bun's `$`. Unlike "inherit", it does not
      // make spinners and prompts give up the terminal.
      const stdin = link.stdin ?? (interactive ? "inherit" : plan.isJob ? this.idleStdin() : 0);
      child = startChild(caller, argv, {
        cwd: plan.cwd,
        env,
        stdio: [
          stdin,
          link.stdout ?? stdout?.option ?? "inherit",
          stderr?.option ?? "inherit",
          ...(shell?.extra ?? []),
        ],
        ...(isDetached && !interactive && !IS_WINDOWS ? { detached: true } : { ignoresCtrlC }),
        interactive,
        killAfter,
        keepDaemons,
        ...this.notices,
      });
    } catch (error) {
      for (const each of [stdout, stderr]) each?.discard();
      throw error;
    }
    if (isBackground) child.process.unref();
    return {
      ...child,
      isShell,
      stdout: stdout?.open(child.process.stdout, isBackground),
      stderr: stderr?.open(child.process.stderr, isBackground),
    };
  }
}

/**
 * Starts a command's processes. If the pipeline began with a builtin, `input` is that builtin's output.
 */
export function launch(
  caller: Caller,
  plan: CommandPlan,
  input: Uint8Array | undefined,
  notices: Notices,
): Launched {
  caller.run.trapSignals();
  const { startStage, finish } = new Launcher(caller, plan, notices);
  const started: Started[] = [];
  try {
    connect(plan.stages, input, (stage, link) => {
      started.push(startStage(stage, link));
      return started.at(-1) as Started;
    });
    return { children: started, finish };
  } catch (error) {
    for (const { stderr } of started) stderr?.cancel();
    endAll(started).then(finish);
    throw error;
  }
}
