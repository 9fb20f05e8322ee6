import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";

export const ROOT = join(import.meta.dir, "..");

/** Tests often wait for a process or a grace period, so one file does not keep a core busy. */
const FILES_PER_CORE = 2;
/** The time for one test. It only ends a test that hangs, so it allows for a very busy machine. */
const TIMEOUT_MS = 300_000;

// The kit draws differently on a CI runner. A test of that sets these variables itself.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(CI|GITLAB_CI|GITHUB_\w+)$/.test(name)),
);

const seconds = (milliseconds: number) => `${(milliseconds / 1000).toFixed(1)}s`;

/** A number from the summary of `bun test`, such as that of the line " 12 pass". */
function countIn(output: string, word: string): number {
  return Number(output.match(new RegExp(`(?<=^ *)\\d+(?= ${word}$)`, "gm"))?.at(-1) ?? 0);
}

/**
 * Runs test files side by side, in the order given, and gives the exit status. Each file has a
 * process and a session of its own, unlike under `bun test --parallel`. So no test finds the
 * contributor's terminal, and Linux, which shares the processor out by session, starves no file.
 * The files in `alone` run last, one at a time.
 */
export async function runTestFiles(
  files: readonly string[],
  flags: readonly string[],
  alone: readonly string[] = [],
): Promise<number> {
  const begun = performance.now();
  const logs = mkdtempSync(join(tmpdir(), "test-logs-"));
  const waiting = files.filter((file) => !alone.includes(file));
  const running = new Set<Bun.Subprocess>();
  const failed: string[] = [];
  const totals = { pass: 0, skip: 0, fail: 0 };

  async function runFile(file: string): Promise<void> {
    const startedAt = performance.now();
    // A process that a failed test leaves behind would hold a pipe open.
    const path = join(logs, file.replaceAll("/", "-"));
    const log = openSync(path, "a");
    const argv = ["test", `--timeout=${TIMEOUT_MS}`, "--only-failures", "--pass-with-no-tests"];
    // `Bun.spawn` gives the child default signals, even where the caller ignores SIGINT.
    const child = Bun.spawn([process.execPath, ...argv, ...flags, `./${file}`], {
      cwd: ROOT,
      env,
      stdio: ["ignore", log, log],
      detached: process.platform !== "win32",
    });
    closeSync(log);
    running.add(child);
    const status = await child.exited;
    running.delete(child);
    const output = readFileSync(path, "utf8");
    const plain = Bun.stripANSI(output);
    for (const word of ["pass", "skip", "fail"] as const) totals[word] += countIn(plain, word);
    const cpu = seconds(Number(child.resourceUsage()?.cpuTime.total) / 1000);
    const facts = `${countIn(plain, "pass")} pass, ${seconds(performance.now() - startedAt)}, ${cpu} of CPU`;
    console.log(`${status === 0 ? "✓" : "✗"} ${file} (${facts})`);
    if (status === 0) return;
    failed.push(file);
    console.log(`${output}The file's process ended with status ${status}.\n`);
  }

  process.on("exit", () => rmSync(logs, { recursive: true, force: true }));
  // The terminal's signals do not reach other sessions.
  for (const [signal, status] of [
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ] as const) {
    process.on(signal, () => {
      for (const child of running)
        process.kill(process.platform === "win32" ? child.pid : -child.pid);
      process.exit(status);
    });
  }

  const work = async () => {
    for (let file = waiting.shift(); file; file = waiting.shift()) await runFile(file);
  };
  await Promise.all(Array.from({ length: FILES_PER_CORE * availableParallelism() }, work));
  for (const file of files) if (alone.includes(file)) await runFile(file);

  const { pass, skip, fail } = totals;
  const time = seconds(performance.now() - begun);
  console.log(`\n${pass} pass, ${skip} skip, ${fail} fail, in ${files.length} files and ${time}`);
  for (const file of failed) console.log(`✗ ${file}`);
  if (pass + skip + fail === 0) console.log("No test ran.");
  return failed.length > 0 || pass + skip === 0 ? 1 : 0;
}
