import { rememberSecretsIn } from "../core/render/secrets.js";
import { CliError } from "../errors.js";
import { withStepDefaults } from "../runtime/resources/defaults.js";
import type { Host } from "../system/host/host.js";
import { isFolder } from "../system/os/files.js";
import { nativeEnv } from "../system/os/platform.js";
import { type Caller, placeAt, type Site } from "./context.js";
import { rememberSecretsOf } from "./describe.js";
import { type CommandEnvironment, plainFormOf, type Words } from "./plain.js";
import { siteOfCommand } from "./site.js";
import { sourceOf, splitPipeline, syntaxErrorIn } from "./syntax.js";
import type { Part } from "./template.js";
import { textOf } from "./text.js";

/** The options set by a command's methods, such as `cwd()` and `quiet()`. */
export interface CommandOptions {
  cwd?: string | undefined;
  env?: Host["env"] | undefined;
  isQuiet?: boolean;
  isVerbose?: boolean;
  pipefail?: boolean;
  throws?: boolean;
  timeout?: number;
  signal?: AbortSignal;
  interactive?: boolean;
  killAfter?: number;
  keepDaemons?: boolean;
}

/** A command, ready to run. */
export interface CommandRequest {
  readonly parts: readonly Part[];
  readonly options: CommandOptions;
  /** What `$.cwd()` and `$.env()` have set. The command's own options and its step's come first. */
  readonly defaults: Pick<CommandOptions, "cwd" | "env">;
  readonly site: Site;
  /** The text of the template, as the script has it. */
  readonly strings: readonly string[];
}

/** One process of a command: a program that is started directly, or text for Bun's shell. */
export type Stage = { readonly argv: Words } | { readonly parts: readonly Part[] };

/** A command that is about to start. */
export interface CommandPlan extends CommandEnvironment {
  readonly options: CommandOptions;
  readonly isJob: boolean;
  /** The first stage of the pipeline, if it is a builtin that can run in this process. */
  readonly builtin: Words | undefined;
  /** The processes to start, each of which reads the output of the one before. */
  readonly stages: readonly Stage[];
  /** With `pipefail`, the text of every stage, the builtin included. */
  readonly checkedStages: readonly (readonly Part[])[] | undefined;
}

/** The folder and variables of a command. As in Bun's shell, `PWD` is set to a chosen folder. */
function environmentOf(caller: Caller, { options, defaults }: CommandRequest): CommandEnvironment {
  const { host } = caller.run.info;
  const chosen = withStepDefaults(host, caller.stepDefaults, options, defaults);
  const { cwd, env = host.env } = chosen;
  if (env !== host.env) rememberSecretsIn(host, env);
  if (cwd === undefined) return { cwd: host.cwd(), env: nativeEnv(env) };
  const path = process.getBuiltinModule("node:path").resolve(host.cwd(), cwd);
  return { cwd: path, env: nativeEnv({ ...env, PWD: path }) };
}

/** Throws an error that points at the command in the script. */
function refuse({ attempt }: Caller, { site, strings }: CommandRequest, error: Error): never {
  throw placeAt(error, siteOfCommand(site, strings, attempt), attempt?.site);
}

function checkSyntax(caller: Caller, request: CommandRequest, parts: readonly Part[]): void {
  const reason = syntaxErrorIn(parts);
  if (reason === undefined) return;
  const hasTwoRedirects = />[^|;&\n]*\s2>|2>[^|;\n]*\s1?>/.test(sourceOf(parts));
  const hint = hasTwoRedirects ? `. ${textOf(caller.run.info).oneRedirectHint}` : "";
  refuse(caller, request, new SyntaxError(reason + hint));
}

/** Decides where and how a command runs. `parts` are the request's, with any blob already read. */
export function planOf(
  caller: Caller,
  request: CommandRequest,
  parts: readonly Part[],
  isJob: boolean,
): CommandPlan {
  const { options } = request;
  const where = environmentOf(caller, request);
  rememberSecretsOf(caller.run.info.host, parts);
  // A job needs a pid at once, `interactive` asks whether a process died of Ctrl-C, and `keepDaemons`
  // spares what outlives a process. So these run in one process, unless `pipefail` needs each stage's.
  const needsOne = isJob || options.interactive || options.keepDaemons;
  // If the folder is missing, take the shell's path, on which `startChild` reports that error.
  const plainOf = (text: readonly Part[]) =>
    isFolder(where.cwd) ? plainFormOf(text, where) : undefined;
  const plain = plainOf(parts);
  if (!plain) checkSyntax(caller, request, parts);
  const common = { ...where, options, isJob };

  if (!options.pipefail) {
    const fits = plain && (!needsOne || (!plain.builtin && plain.programs.length === 1));
    const stages = fits ? plain.programs.map((argv) => ({ argv })) : [{ parts }];
    return {
      ...common,
      builtin: fits ? plain.builtin : undefined,
      stages,
      checkedStages: undefined,
    };
  }

  const checkedStages = splitPipeline(parts);
  if (!checkedStages) {
    const m = textOf(caller.run.info);
    const error = new CliError(m.pipefailRefused, { hint: m.pipefailHint });
    refuse(caller, request, Object.assign(error, { code: "PIPEFAIL_REFUSED" }));
  }
  const builtin = needsOne ? undefined : plain?.builtin;
  const stages = checkedStages.slice(builtin ? 1 : 0).map((text): Stage => {
    const argv = plainOf(text)?.programs[0];
    return argv ? { argv } : { parts: text };
  });
  return { ...common, builtin, stages, checkedStages };
}

/** Runs a builtin of Bun's shell in this process. */
export function runBuiltin(
  words: Words,
  { cwd, env }: CommandEnvironment,
): Promise<Bun.$.ShellOutput> {
  return Bun.$`${[...words]}`.cwd(cwd).env(env).quiet().nothrow();
}
