import { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import type { CoreMessages } from "../../messages/core.js";
import { whyNotInteractive } from "../../system/host/interactive.js";
import type { RunInfo } from "../../system/host/run-info.js";
import type { Token } from "../argv/scan.js";
import { type Arg, envNamesOf, labelOf } from "../command/arg.js";
import type { Spec } from "../parsers/spec.js";
import { canAsk } from "./ask.js";
import { asksForStdin, isDash, withoutLineEnd } from "./dash.js";
import { inquiryOf } from "./inquiry.js";
import type { Call, Values } from "./types.js";
import { parseValue } from "./value.js";

// `--token -` reads a secret from stdin, which keeps it out of the process list and the shell's history.

/** One `-` on the command line. */
interface Dash {
  readonly arg: Arg;
  /** What stands before the dash: `key=` for one entry of a record, and otherwise nothing. */
  readonly prefix: string;
  /** The dash's place among the argument's words. */
  readonly at: number;
}

const text = (info: RunInfo): CoreMessages => lazy.render().messagesOf(info);

function refusal(message: string, hint?: string): UsageError {
  return Object.assign(new UsageError(message, { hint }), { code: "CANNOT_READ_SECRET" });
}

/** Whether a person would type the secret. `invoke` with `answers` and no `stdin` stands for one. */
function isTyped({ host }: RunInfo): boolean {
  return host.isTerminal(0) || (host.answer !== undefined && host.stdin().size === 0);
}

/** The words in piped text. As at a prompt, an argument with several values takes one on each line. */
function wordsIn(piped: string, { kind, variadic, join }: Spec): string[] {
  const isJson = kind === "json" || (kind === "record" && piped[0] === "{");
  if (isJson || !(variadic || kind === "record" || kind === "list")) return [piped];
  const lines = piped.split(/\r?\n/).filter(Boolean);
  return join && !variadic ? [lines.join(join(["", ""]))] : lines;
}

async function askForSecret(info: RunInfo, arg: Arg, label: string): Promise<string[]> {
  if (!canAsk(info)) {
    const m = text(info);
    const reason = m[whyNotInteractive(info) ?? "stdinTaken"];
    throw refusal(m.secretNotAsked(label, reason), m.secretPipeHint);
  }
  const spec = { ...arg.spec, fallback: undefined, required: true };
  const message = spec.prompt ?? text(info).settingsQuestion(label);
  const inquiry = await inquiryOf({ ...arg, spec }, { message });
  return (await lazy.questions().askAside(info, inquiry, [])).tokens as string[];
}

/** The words that a secret's `-` stands for. They are read from stdin, or at a terminal asked for. */
export async function readSecret(info: RunInfo, arg: Arg, label: string): Promise<string[]> {
  const { host } = info;
  if (isTyped(info)) return askForSecret(info, arg, label);
  if (host.isStdinScript) throw refusal(text(info).secretStdinInUse(label));
  const piped = withoutLineEnd((await host.stdin().text()).replace(/^\ufeff/, ""));
  if (piped.trim() === "") throw refusal(text(info).settingsEmptyStdin(label));
  const words = wordsIn(piped, arg.spec);
  info.secrets.push(() => words);
  return words;
}

function dashesOf({ scan }: Call): Dash[] {
  return [...scan.given].flatMap(([arg, tokens]) => {
    const { spec } = arg;
    if (!asksForStdin(spec, tokens)) return [];
    const all = tokens.flatMap((token, at) =>
      token && isDash(spec, token) ? { arg, prefix: token.slice(0, -1), at } : [],
    );
    return spec.variadic || spec.kind === "record" ? all : all.slice(-1);
  });
}

function labelOfDash({ arg, prefix }: Dash): string {
  return prefix ? `${labelOf(arg)} ${prefix.slice(0, -1)}` : labelOf(arg);
}

/** Why a call's secrets cannot be read, if something else needs stdin too. */
function obstacleOf({ info, leaf }: Call, values: Values, dashes: Dash[]): Error | undefined {
  // The kit's own commands never resolve their ancestors' options. `mcp` has its protocol on stdin.
  const foreign = dashes.find(({ arg }) => !leaf.all.includes(arg));
  const blocked = foreign ?? (leaf.command["~readsStdin"] && !isTyped(info) && dashes[0]);
  if (blocked) {
    const m = text(info);
    const [variable] = envNamesOf(blocked.arg, info.options.envPrefix);
    const message = m.secretNotForCommand(labelOfDash(blocked), leaf.path.join(" "));
    return refusal(message, variable && m.secretVariableHint(variable));
  }
  if (isTyped(info)) return undefined;
  const inputs = [...values].filter(([, { value }]) => [value].flat().includes(info.host.stdin()));
  const readers = [...dashes.map(labelOfDash), ...inputs.map(([arg]) => labelOf(arg))];
  return readers.length > 1 ? refusal(text(info).secretStdinShared(readers)) : undefined;
}

/** Adds a problem if the call has a secret that cannot be read from stdin. It reads nothing. */
export function checkStdinSecrets(call: Call, values: Values): void {
  const dashes = dashesOf(call);
  const error = dashes.length > 0 && obstacleOf(call, values, dashes);
  if (error) call.scan.problems.push({ kind: "error", error });
}

/** Gives each secret whose word is `-` its value. A value that its parser refuses becomes a problem. */
export async function readStdinSecrets(call: Call, values: Values): Promise<void> {
  const { info, scan } = call;
  for (const [arg, dashes] of Map.groupBy(dashesOf(call), (dash) => dash.arg)) {
    const words: Token[][] = (scan.given.get(arg) as Token[]).map((token) => [token]);
    for (const dash of dashes) {
      const spec = dash.prefix ? { ...(arg.spec.items?.[0] as Spec), secret: true } : arg.spec;
      const read = await readSecret(info, { ...arg, spec }, labelOfDash(dash));
      words[dash.at] = read.map((word) => dash.prefix + word);
    }
    const raw = { source: "flag", tokens: words.flat(), origin: null } as const;
    values.set(arg, { ...raw, value: await parseValue(arg, raw, scan.problems) });
  }
}
