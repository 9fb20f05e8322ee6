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
/** Whether programs take the path of macOS, as `test/macos/simulated.test.ts` has them do. */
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

/** Waits until a condition holds. */
export async function until(condition, explain = () => String(condition)) {
  const deadline = performance.now() + 20_000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`gave up waiting: ${explain()}`);
    await Bun.sleep(5);
  }
}

/** A TCP port that nothing listens on. */
export function freePort() {
  using server = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return server.port;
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
  return readOr(join(cwd, "pids")).trim().split("\n");
}

/** Whether a process exists, and is more than a zombie. */
export function isAlive(pid) {
  return /^[^Z]/.test(
    Bun.spawnSync(["ps", "-o", "state=", "-p", `${pid}`])
      .stdout.toString()
      .trim(),
  );
}

/** The guard shells of a program, found through /proc. */
export function guardsOf(pid) {
  return readdirSync("/proc").filter(
    (name) =>
      readOr(`/proc/${name}/environ`).includes(`CURTAINCALL_GUARD=${pid}\0`) &&
      readOr(`/proc/${name}/stat`).split(") ")[1]?.split(" ")[3] === name,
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
