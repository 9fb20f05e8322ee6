import { realHost } from "../host/host.js";
import { shared } from "../host/shared.js";
import type { Release } from "./hold.js";
import { stages } from "./output.js";
import { holdPatches, type MethodCall, type Patch } from "./patch.js";

// Children that the kit did not start also write to stdout and the terminal, so the last two stages
// of `output.ts` apply to them. `node:child_process`, and libraries built on it, call `Bun.spawn`.

/** The options of `Bun.spawn`, in either of its two forms. */
export type BunSpawnOptions = Record<string, unknown>;

/**
 * Is called for each child that starts, so that spinners and prompts can make room. Each method
 * must call `start`.
 */
export interface ChildWatcher {
  spawn(options: BunSpawnOptions, start: () => unknown): unknown;
  spawnSync(options: BunSpawnOptions, start: () => unknown): unknown;
  /** Bun's own `alert`, `confirm` and `prompt`. */
  dialog(start: () => unknown): unknown;
  /** A command of `Bun.$`. */
  shell(command: Promise<unknown>, isQuiet: boolean, start: () => unknown): unknown;
}

/** The watcher, while anything is drawn on the terminal. */
export const watching = shared<{ watcher?: ChildWatcher | undefined }>("children", {});

const CAPTURING_METHODS = ["quiet", "text", "json", "lines", "arrayBuffer", "bytes", "blob"];

/** Changes spawn options so that output meant for this process's stdout goes to its stderr. */
function toStderr(options: BunSpawnOptions): BunSpawnOptions {
  const moved = (to: unknown) => (to === "inherit" || to === 1 || to === Bun.stdout ? 2 : to);
  const { stdio, stdout } = options;
  const changed = { ...options };
  if (Array.isArray(stdio))
    changed.stdio = stdio.map((to, fd) => (fd === 1 || to === 1 ? moved(to) : to));
  if (stdout) changed.stdout = moved(stdout);
  return changed;
}

function spawnPatch(name: "spawn" | "spawnSync"): Patch {
  const wrapper = ({ args: [first, second], next }: MethodCall) => {
    const given = ((Array.isArray(first) ? second : first) ?? {}) as BunSpawnOptions;
    const options = stages.diversion === "methods" ? toStderr(given) : given;
    // The last line of a child that writes to our stdout may have no newline.
    const stdout = Array.isArray(options.stdio) ? options.stdio[1] : options.stdout;
    if (stdout === "inherit") realHost.isMidLine = true;
    const start = () => next(Array.isArray(first) ? [first, options] : [options]);
    return watching.watcher ? watching.watcher[name](options, start) : start();
  };
  return [Bun, name, wrapper];
}

function dialogPatch(name: string): Patch {
  return [
    globalThis,
    name,
    ({ next }) => (watching.watcher ? watching.watcher.dialog(next) : next()),
  ];
}

function showOnStderr(result: unknown): void {
  const { stdout = "", stderr = "" } = result as Partial<Bun.$.ShellOutput>;
  for (const output of [stdout, stderr]) process.stderr.write(output);
}

/** A command of `Bun.$` starts in its `then`, when it is first awaited. */
function shellPatches(): Patch[] {
  const prototype = Bun.$.ShellPromise?.prototype ?? {};
  const quiet = new WeakSet<object>();
  const noteQuiet = ({ self, args, next }: MethodCall) => {
    if (args[0] !== false) quiet.add(self as object);
    return next();
  };
  const then = ({ self, next }: MethodCall) => {
    const command = self as Bun.$.ShellPromise;
    if (stages.diversion === "methods" && !quiet.has(command)) {
      command.quiet();
      next([showOnStderr, showOnStderr]);
    }
    if (!quiet.has(command)) realHost.isMidLine = true;
    return watching.watcher ? watching.watcher.shell(command, quiet.has(command), next) : next();
  };
  return [
    ...CAPTURING_METHODS.map((name): Patch => [prototype, name, noteQuiet]),
    [prototype, "then", then],
  ];
}

/** Wraps the ways to start a child, until the last holder releases them. */
export function holdChildren(): Release {
  return holdPatches("children", () => [
    spawnPatch("spawn"),
    spawnPatch("spawnSync"),
    ...["alert", "confirm", "prompt"].map(dialogPatch),
    ...shellPatches(),
  ]);
}
