import { echo, escapeControls, shellQuote } from "../core/render/text.js";
import { CliError, UsageError } from "../errors.js";
import type { completionMessages } from "../messages/completion.js";
import { fileFor, isLoadedBy, startupFileOf } from "./places.js";
import { saveScript } from "./save.js";
import { SHELLS, type ShellName, scriptFor } from "./scripts.js";
import { findShell, type UserEnvironment } from "./user-shell.js";

interface Installation extends UserEnvironment {
  readonly m: typeof completionMessages;
}

async function usersShell(around: Installation, path: readonly string[]): Promise<ShellName> {
  const { host, m } = around;
  const shell = await findShell(around);
  if (shell) return shell;
  const { SHELL } = host.env;
  throw new UsageError(SHELL ? m.completionUnknownShell(echo(SHELL)) : m.completionNoShell, {
    hint: m.completionNameShell(`${path.join(" ")} install zsh`, SHELLS),
  });
}

function homeFolder({ host, m }: Installation): string {
  const { isAbsolute, resolve } = process.getBuiltinModule("node:path");
  const home = host.env.HOME || host.env.USERPROFILE || "";
  if (!isAbsolute(home)) throw new CliError(m.completionNoHome);
  return resolve(home);
}

/** Saves the script, and says so. */
function save({ m }: Installation, shell: ShellName, file: string, script: string): string {
  const shown = escapeControls(file);
  let result: ReturnType<typeof saveScript>;
  try {
    result = saveScript(file, script);
  } catch (cause) {
    throw new CliError(m.completionCannotWrite(shown), { cause });
  }
  if (result === "notOurs")
    throw new CliError(m.completionNotOurs(shown), { hint: m.completionNotOursHint });
  return (result === "written" ? m.completionWritten : m.completionUpToDate)(shell, shown);
}

/** What is left to do. fish and Nushell need no setting up; the other two are asked. */
async function nextSteps(
  around: Installation,
  shell: ShellName,
  name: string,
  file: string,
): Promise<string[]> {
  const { m } = around;
  if (shell === "fish" || shell === "nushell") return [m.completionReady];
  const isLoaded = await isLoadedBy(around, shell, name);
  if (isLoaded) return [m.completionReady];
  const needs = shell === "bash" ? m.completionBashNeeds : m.completionZshNeeds;
  return [
    (isLoaded === false ? m.completionNotLoaded : m.completionUnchecked)(shell, needs),
    m.completionAddLine(escapeControls(startupFileOf(around, shell))),
    `  source ${shellQuote(file)}`,
  ];
}

/** Installs the script of the completion command at `path`, and gives the report to print. */
export async function install(
  around: Installation,
  path: readonly string[],
  named: ShellName | null,
): Promise<string> {
  const { host, m } = around;
  const name = path[0] as string;
  if (/[/\\]/.test(name)) throw new CliError(m.completionBadName(echo(name)));
  const shell = named ?? (await usersShell(around, path));
  const file = await fileFor(around, shell, name, homeFolder(around));
  const saved = save(around, shell, file, scriptFor(shell, path));
  const steps = await nextSteps(around, shell, name, file);
  if (!Bun.which(name, { PATH: host.env.PATH ?? "" })) steps.push(m.completionNotOnPath(name));
  return [saved, ...steps].join("\n");
}
