// The `bin` of the npm format's main package. It runs on Node or Bun, finds the executable for this
// machine, and stands for it: the caller should not be able to tell that there are two processes.

import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  readFileSync,
  writeSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { RELAYED, type Relay, startRelay } from "./relay.js";
import { type SpawnRequest, spawn } from "./spawn.js";
import { currentTarget, executableName } from "./targets.js";

/** What the launcher knows of its program. */
export interface LaunchedProgram {
  readonly name: string;
  readonly version: string;
  readonly command: string;
  readonly targets: readonly string[];
}

/** The build fills this in. */
declare const PROGRAM: LaunchedProgram;
/** The launcher's `module.paths`. The build declares it, because the bundler may rename `module`. */
declare const SEARCH_PATHS: readonly string[];

const { name, version, command, targets } = PROGRAM;
const IS_WINDOWS = process.platform === "win32";

/** A console sends these to every process in it, so the launcher only has to outlive them. */
const CONSOLE_EVENTS = ["SIGINT", "SIGBREAK", "SIGHUP"] as const;

function fail(problem: string, hint: string): never {
  writeSync(2, `error: ${problem}\n  ${hint}\n`);
  process.exit(1);
}

/** The folder of a package: installed, or else beside this one, where the build wrote it. */
function findPackage(wanted: string): string | undefined {
  const hasManifest = (folder: string) => existsSync(`${folder}/package.json`);
  // This is what `require.resolve` would find, in a fraction of its time.
  for (const folder of SEARCH_PATHS)
    if (hasManifest(`${folder}/${wanted}`)) return `${folder}/${wanted}`;
  try {
    // Yarn's Plug'n'Play has no node_modules.
    if (process.versions.pnp) return dirname(require.resolve(`${wanted}/package.json`));
  } catch {
    return undefined;
  }
  return [join(SEARCH_PATHS[0] as string, "../..", basename(wanted))].find(hasManifest);
}

function findExecutable(): string {
  const target = currentTarget();
  if (!targets.includes(target))
    fail(`${name} has no build for ${target}`, `it has builds for ${targets.join(", ")}`);
  const wanted = `${name}-${target}`;
  const hint = `install ${name} again without --omit=optional, or run 'npm install ${wanted}@${version}' (with -g if ${name} is global)`;
  const folder = findPackage(wanted);
  if (!folder) fail(`${name} needs the package ${wanted}, which is not installed`, hint);
  const found = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version;
  // A registry drops what follows a `+`.
  if (found.split("+")[0] !== version.split("+")[0])
    fail(`${name} ${version} needs the same version of ${wanted}, but found ${found}`, hint);
  return join(folder, "bin", executableName(command, target));
}

/** The inherited streams, and each descriptor that an argument names, as `<(command)` does. */
function streamsFor(words: readonly string[]): SpawnRequest["stdio"] {
  const streams: (number | "ignore")[] = [0, 1, 2];
  for (const word of words) {
    if (!word.includes("/fd/")) continue;
    const fd = Number(/\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(word)?.[1]);
    if (!(fd > 2 && existsSync(`/dev/fd/${fd}`))) continue;
    while (streams.length < fd) streams.push("ignore");
    streams[fd] = fd;
  }
  return streams;
}

/** Ends the launcher as the program ended. */
function endLike(status: number | null, signal: NodeJS.Signals | null): void {
  // At exit, Node resets a terminal to the modes that it found, and aborts if that has been closed.
  for (const fd of [0, 1, 2]) closeSync(fd);
  if (!signal) process.exit(status ?? 1);
  // Removing a signal's last listener restores its default effect, even where Node had ignored it.
  if (signal !== "SIGKILL") process.on(signal, () => {}).removeAllListeners(signal);
  process.kill(process.pid, signal);
  // PID 1 survives its own signal.
  process.exit(128 + (require("node:os") as typeof import("node:os")).constants.signals[signal]);
}

/** A package that was published from Windows has lost its files' modes, so put that right. */
function ensureExecutable(path: string): void {
  try {
    accessSync(path, constants.X_OK);
  } catch {
    try {
      chmodSync(path, 0o755);
      accessSync(path, constants.X_OK);
    } catch (error) {
      failToStart(path, `${(error as NodeJS.ErrnoException).code}`);
    }
  }
}

function failToStart(executable: string, code: string): never {
  const isLoaderMissing = code === "ENOENT" && existsSync(executable);
  fail(
    `could not start '${executable}': ${code}`,
    isLoaderMissing ? "this system lacks the loader of the C library" : `install ${name} again`,
  );
}

/** Runs the program as a child, and passes signals to it and its ending back. */
function supervise(argv: SpawnRequest["argv"], stdio: SpawnRequest["stdio"]): void {
  let relay: Relay | undefined;
  // Listen first, so that no signal can end the launcher alone once the program has started.
  if (IS_WINDOWS) for (const event of CONSOLE_EVENTS) process.on(event, () => {});
  else for (const signal of RELAYED) process.on(signal, () => relay?.pass(signal));
  const program = spawn({
    argv,
    stdio,
    onFailure: (code) => failToStart(argv[0], code),
    onExit(status, signal) {
      if (relay) relay.stop(() => endLike(status, signal));
      else endLike(status, signal);
    },
  });
  // On Windows the program is in a job object, which ends it when the launcher is killed.
  if (program && !IS_WINDOWS) relay = startRelay(program);
}

/** The words that were typed. Bun drops a leading `--`, which Linux still shows. */
function typedWords(): string[] {
  const words = process.argv.slice(2);
  if (!process.versions.bun || !existsSync("/proc/self/cmdline")) return words;
  const typed = readFileSync("/proc/self/cmdline", "utf8");
  return typed.endsWith(["", "--", ...words, ""].join("\0")) ? ["--", ...words] : words;
}

const executable = findExecutable();
ensureExecutable(executable);
const argv = [executable, ...typedWords()] as const;
const stdio = streamsFor(argv);
// Bun, and Node from 22.15, can become the program. That keeps only the three standard streams.
if (process.execve && !IS_WINDOWS && stdio.length === 3)
  process.execve(executable, argv, process.env);
else supervise(argv, stdio);
