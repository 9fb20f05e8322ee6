import type { Context } from "../core/command/types.js";
import type { Host } from "../system/host/host.js";
import { SHELLS, type ShellName } from "./scripts.js";

/** What it takes to look at the user's shell. */
export interface UserEnvironment {
  readonly host: Host;
  readonly spawn: Context["spawn"];
}

/** Start-up files that take longer than this are probably waiting for a person. */
const ANSWER_MS = 20_000;

/** Start-up files may print too, so the answer is marked. */
const answerIn = (output: string) => /<answer>(.*)<\/answer>/s.exec(output)?.[1];

/** The shell that a program's name or path stands for. A login shell's name starts with a dash. */
export function shellOf(program: string): ShellName | undefined {
  const name = /([a-z]+)(-?[\d.]+)?(\.exe)?$/.exec(program)?.[1];
  return name === "nu" ? "nushell" : SHELLS.find((shell) => shell === name);
}

/** The parent, if it is an interactive shell. Only those give a command its own process group. */
async function interactiveParent({ spawn }: UserEnvironment): Promise<ShellName | undefined> {
  if (process.platform === "win32" || !Bun.which("ps")) return undefined;
  const columns = ["-o", "pid=", "-o", "pgid=", "-o", "comm="];
  const ps = spawn(["ps", ...columns, "-p", `${process.pid},${process.ppid}`], {
    stdout: "pipe",
    stderr: "ignore",
  });
  const rows = [...(await ps.stdout.text()).matchAll(/^ *(\d+) +(\d+) +(.*)/gm)];
  const [own, parent] = [process.pid, process.ppid].map((pid) =>
    rows.find((row) => Number(row[1]) === pid),
  );
  const leadsGroup = own?.[2] === String(process.pid);
  return leadsGroup ? shellOf(parent?.[3] ?? "") : undefined;
}

/** The shell that the command was typed in. `SHELL` comes last: it only names the login shell. */
export async function findShell(around: UserEnvironment): Promise<ShellName | undefined> {
  const { NU_VERSION, SHELL = "" } = around.host.env;
  return (await interactiveParent(around)) ?? (NU_VERSION ? "nushell" : shellOf(SHELL));
}

/**
 * What `code` prints in a new shell that has read the user's start-up files, which is the only way
 * to learn what they set up. `word` is its `$1`. There is no answer if the shell is not installed,
 * or if those files wait, exit or start another shell.
 */
export async function askShell(
  { host, spawn }: UserEnvironment,
  shell: "bash" | "zsh",
  code: string,
  word = "",
): Promise<string | undefined> {
  const { SHELL = "", PATH = "" } = host.env;
  const program = (shellOf(SHELL) === shell && Bun.which(SHELL)) || Bun.which(shell, { PATH });
  if (!program) return undefined;
  // The terminals of macOS start login shells.
  const flags = process.platform === "darwin" ? "-lic" : "-ic";
  const script = `printf '<%s>' answer; ${code}; printf '</%s>' answer`;
  // Detached, it cannot take the terminal over.
  const child = spawn([program, flags, script, shell, word], {
    detached: true,
    stdin: "ignore",
    stdout: "pipe",
    stderr: "ignore",
  });
  // Something that it started may hold the pipe open, so the end of the output may never come.
  const reader = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const timer = setTimeout(() => reader.cancel(), ANSWER_MS);
  let output = "";
  while (answerIn(output) === undefined) {
    const { done, value } = await reader.read();
    if (done) break;
    output += value;
  }
  clearTimeout(timer);
  await reader.cancel();
  if (answerIn(output) === undefined) child.kill("SIGKILL");
  await child.exited;
  return answerIn(output);
}
