import { route } from "../core/argv/route.js";
import { startScan } from "../core/argv/scan.js";
import { afterProgram, splitLine, wordsOf } from "../core/argv/split.js";
import { type Arg, envNamesOf } from "../core/command/arg.js";
import { isDisplaced, type Level, rootLevel } from "../core/command/level.js";
import { loadChild } from "../core/command/load.js";
import type { AnyCommand } from "../core/command/types.js";
import { isRequired } from "../core/parsers/spec.js";
import { asksForStdin } from "../core/resolve/dash.js";
import { applyImplied, checkRules } from "../core/resolve/rules.js";
import type { Values } from "../core/resolve/types.js";
import { parseValue } from "../core/resolve/value.js";
import { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { MainOptions } from "../runtime/lifecycle/run.js";
import { newRunInfo } from "../system/host/run-info.js";
import { StandIn } from "./stand-in.js";
import { warningsOf } from "./warnings.js";

/** The options given to `runMain` that change what a command line may be. */
export interface CheckOptions extends Pick<MainOptions, "envPrefix" | "config"> {
  /** Receives what runs but may not do what it says, such as a required option with a default. */
  onWarning?: ((warning: Pick<Finding, "command" | "message">) => void) | undefined;
}

/** Something wrong with a tree. */
export interface Finding {
  /** The path of the command at fault: `app remote add`. */
  command: string;
  /** The help example at fault, or `null` if it is the definition. */
  example: string | null;
  message: string;
  error: unknown;
}

/** The words of each command in a shell line, up to any redirection. `<name>` counts as `$name`. */
function commandsIn(example: string): string[][] {
  const commands: string[][] = [];
  let rest = example.replace(/^\s*\$ /, "").replace(/<([\w.-]+)>/g, "$$$1");
  for (let isRedirection = false; rest; ) {
    const line = splitLine(rest, "#|&;<>");
    if (line.quote) throw new UsageError("a quote is not closed");
    const isDescriptor = line.rest[0] === ">" && /^\d$/.test(line.last ?? "");
    if (!isRedirection) commands.push(isDescriptor ? line.words : wordsOf(line));
    isRedirection = /^[<>]/.test(line.rest);
    rest = line.rest[0] === "#" ? "" : line.rest.slice(1);
  }
  return commands.filter((words) => words.length > 0);
}

/** The arguments that an example gives the program: after its name, or after `bun run cli.ts`. */
function argumentsOf(example: string, name: string): string[] | undefined {
  const commands = commandsIn(example);
  for (const words of commands) {
    const isProgram = (word: string) =>
      word.split("/").at(-1) === name || (words[0] === "bun" && /\.[jt]sx?$/.test(word));
    if (words.some(isProgram)) return words.slice(words.findIndex(isProgram) + 1);
  }
  return commands[0] && afterProgram(commands[0]);
}

/** Parses an example as far as its words go. Nothing is read from disk, and no hook runs. */
async function checkExample(root: Level, example: string, options: CheckOptions): Promise<void> {
  const words = argumentsOf(example, root.command.meta.name);
  if (!words) return;
  const scan = startScan(words);
  const leaf = await route(root, scan);
  const { problems, builtins } = scan;
  const { chain } = leaf;
  const isRun = !(builtins.help || builtins.version || scan.topic || scan.hasUnknownCommand);
  const isBareGroup = leaf.routes.size > 0 && !leaf.command.run;

  const values: Values = new Map();
  const args = leaf.all.filter((arg) => !isDisplaced(arg, leaf));
  for (const arg of args) {
    const tokens = scan.given.get(arg);
    if (!tokens) continue;
    const raw = { source: "flag", tokens, origin: null } as const;
    const isUnknowable =
      [arg.spec, ...(arg.spec.items ?? [])].some(({ kind }) => kind === "path") ||
      asksForStdin(arg.spec, tokens) ||
      tokens.some((token) => token?.includes("$"));
    values.set(arg, { ...raw, value: isUnknowable || (await parseValue(arg, raw, problems)) });
  }
  if (isRun && !isBareGroup) {
    applyImplied(chain, values);
    const absent = args.filter((arg) => !values.has(arg));
    const elsewhere = absent.filter(
      (arg) => arg.spec.prompt || envNamesOf(arg, options.envPrefix).length > 0 || options.config,
    );
    for (const arg of absent) {
      if (isRequired(arg.spec) && !elsewhere.includes(arg)) problems.push({ kind: "missing", arg });
    }
    checkRules(chain, values, elsewhere, problems);
  }
  const info = newRunInfo(new StandIn({}), options);
  if (problems.length > 0) throw lazy.render().usageError(info, leaf, scan);
}

function messageOf(error: unknown): string {
  if (error instanceof UsageError) return error.issues.map(({ message }) => message).join("; ");
  const { message = String(error), cause } = Object(error) as Partial<Error>;
  return cause === undefined ? message : `${message}: ${messageOf(cause)}`;
}

/**
 * Imports every lazy command, and lists each one that is wrongly defined and each help example that
 * does not parse. The list is empty for a sound tree. No hook runs.
 */
export async function checkCommand(
  root: AnyCommand,
  options: CheckOptions = {},
): Promise<Finding[]> {
  const findings: Finding[] = [];
  const attempt = async (path: readonly string[], example: string | null, step: () => unknown) => {
    try {
      await step();
    } catch (error) {
      findings.push({ command: path.join(" "), example, message: messageOf(error), error });
    }
  };
  const warned = new Map<Arg, Set<string>>();
  const visit = async (level: Level) => {
    const { command, path, chain } = level;
    // A tree may contain itself; once round is enough.
    if (chain.slice(0, -1).some((above) => above.command === command)) return;
    for (const { arg, message } of command["~alone"] ? [] : warningsOf(level)) {
      // An inherited argument is warned of once.
      const given = warned.get(arg) ?? new Set();
      if (!given.has(message)) options.onWarning?.({ command: path.join(" "), message });
      warned.set(arg, given.add(message));
    }
    for (const example of command.help?.examples ?? []) {
      await attempt(path, example, () => checkExample(chain[0] as Level, example, options));
    }
    for (const key of Object.keys(command.commands ?? {})) {
      await attempt([...path, key], null, async () => visit(await loadChild(level, key)));
    }
  };
  const tree = { help: true, config: options.config !== undefined };
  await attempt([root?.meta?.name], null, () => visit(rootLevel(root, tree)));
  return findings;
}
