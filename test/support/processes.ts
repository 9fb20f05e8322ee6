import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";

export const BUN = process.execPath;
/** Whether programs take the path of macOS, as `test/macos/simulate.ts` has them do. */
export const AS_MACOS = process.env.TEST_SYSTEM === "macos";
export const ROOT = resolve(import.meta.dir, "../..");

/** What plain Bun prints under Wine for every package.json that it reads. */
const WINE_NOISE = /^Internal error: directory mismatch .*\n/gm;

/** The folders that `preload.ts` removes at the end. */
export const madeFolders = [];

/** A new folder whose path starts with `prefix`, with these files in it. */
export function newFolder(prefix, files = {}) {
  const folder = realpathSync(mkdtempSync(prefix));
  madeFolders.push(folder);
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content, {
      mode: String(content).startsWith("#!") ? 0o755 : 0o644,
    });
  }
  return folder;
}

/** A new folder with these files in it, from which no package can be found. */
export function scratch(files = {}) {
  return newFolder(join(process.env.TEST_SCRATCH, "t-"), files);
}

/** An environment with `bun` on the PATH, and nothing that changes colours, prompts or builds. */
export function cleanEnv(more = {}) {
  const env = { ...process.env };
  for (const name of ["CI", "NO_COLOR", "FORCE_COLOR", "COLUMNS", "NODE_ENV"]) delete env[name];
  return { ...env, ...more };
}

/** Starts a process with piped output. `seen(text)` waits for that text on either stream. */
export function start(argv, { env, ...options } = {}) {
  const child = Bun.spawn(argv, {
    stdout: "pipe",
    stderr: "pipe",
    cwd: ROOT,
    env: cleanEnv(env),
    ...options,
  });
  const text = { stdout: "", stderr: "" };
  const pump = async (name) => {
    for await (const chunk of child[name].pipeThrough(new TextDecoderStream())) text[name] += chunk;
    text[name] = text[name].replace(WINE_NOISE, "");
  };
  const result = Promise.all([child.exited, pump("stdout"), pump("stderr")]).then(([status]) => ({
    status,
    ...text,
  }));
  const seen = (wanted) =>
    until(
      () => (text.stdout + text.stderr).includes(wanted),
      () => JSON.stringify(text),
    );
  return { child, result, seen, text };
}

/** Runs a process to its end. */
export function run(argv, options) {
  return start(argv, options).result;
}

/** Like `run`, for a step that must succeed. */
export async function must(argv, options) {
  const result = await run(argv, options);
  if (result.status !== 0) throw new Error(`${argv.join(" ")}:\n${result.stdout}${result.stderr}`);
  return result.stdout;
}

/** How long a test waits for something that must happen. Only a failing test waits this long. */
export const PATIENCE_MS = 45_000;

/** Waits until a condition holds. The longer that takes, the less often it looks. */
export async function until(condition, explain = () => String(condition)) {
  const begun = performance.now();
  for (;;) {
    const waited = performance.now() - begun;
    if (await condition()) return;
    if (waited > PATIENCE_MS) throw new Error(`gave up waiting: ${explain()}`);
    await Bun.sleep(Math.min(4 + waited / 10, 50));
  }
}

/**
 * A TCP port that nothing listens on, and that no other test gets. It is below the ports that the
 * system hands out by itself. A listener on the next port tells other test processes that it is taken.
 */
export function freePort() {
  const listen = (port) => Bun.listen({ hostname: "127.0.0.1", port, socket: { data() {} } });
  for (let port = 21_000; ; port += 2) {
    try {
      listen(port + 1).unref();
      listen(port).stop();
      return port;
    } catch (error) {
      if (error.code !== "EADDRINUSE") throw error;
    }
  }
}

export function readOr(path, fallback = "") {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return fallback;
  }
}

/** The pids that children have noted in a folder's file `pids`. */
export function pidsIn(cwd) {
  return readOr(join(cwd, "pids")).match(/^.+(?=\n)/gm) ?? [];
}

/** Whether a process exists, and is more than a zombie. */
export function isAlive(pid) {
  if (!(Number(pid) > 0)) throw new Error(`'${pid}' is not a pid`);
  if (process.platform !== "linux")
    return /^\s*[^Z\s]/.test(Bun.spawnSync(["ps", "-o", "state=", "-p", `${+pid}`]).stdout);
  // A thread may have been given the number of a process that has ended.
  const status = readOr(`/proc/${+pid}/status`);
  return /^State:\t[^ZX]/m.test(status) && status.includes(`\nTgid:\t${+pid}\n`);
}

/** Some fields of a process's /proc/pid/stat. They are all undefined once it has gone. */
function statOf(pid) {
  const text = readOr(`/proc/${pid}/stat`);
  const fields = text.slice(text.lastIndexOf(") ") + 2).split(" ");
  return { session: fields[3], memory: fields[20], codeStart: fields[23] };
}

/**
 * The environment of a process. Linux shows an empty one in the middle of `exec`, where a child
 * often still is when `Bun.spawn` returns. The address of its code is set last, so this waits for that.
 */
function environmentOf(pid) {
  const isInExec = ({ memory, codeStart }) => memory !== "0" && codeStart === "0";
  while (isInExec(statOf(pid))) Bun.sleepSync(1);
  return readOr(`/proc/${pid}/environ`);
}

const allPids = () => readdirSync("/proc").filter((name) => Number(name) > 0);

/** The processes whose environment holds this text, found through /proc. */
export function processesWith(text) {
  return allPids().filter((pid) => environmentOf(pid).includes(text));
}

/** The guard shells of a program. Each leads a session, which its own children do not. */
export function guardsOf(pid) {
  return allPids().filter(
    (each) =>
      statOf(each).session === each && environmentOf(each).includes(`CURTAINCALL_GUARD=${pid}\0`),
  );
}

/** A result whose reports lack the lines that say where an unexpected error was thrown. */
export function withoutPlaces(result) {
  const stderr = result.stderr.replace(
    /^ {2}((\w+ )?at ((\/|\w:\\).*|\S+\.ts:\d+:\d+)|set DEBUG=curtaincall .*)\n/gm,
    "",
  );
  return { ...result, stderr };
}
