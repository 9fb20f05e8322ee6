import { envNamesOf } from "../core/command/arg.js";
import { redact, secretsOf } from "../core/render/secrets.js";
import { shellQuote } from "../core/render/text.js";
import type { Call, Resolved, Values } from "../core/resolve/types.js";
import { UsageError } from "../errors.js";
import { messagesOf } from "../messages/core.js";
import { currentRun } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { usesColor } from "../system/host/color.js";
import { isCancelledByHook } from "./cancel.js";
import { programWords } from "./program-words.js";
import { isTyped, repeatWords } from "./repeat-words.js";
import { unrepeatable } from "./unrepeatable.js";

/** For each call that has asked something, how many of its questions have no answer. */
const unanswered = new WeakMap<Values, number>();

/** Prints the command line that gives the same values again, unless it cannot be complete. */
function printRepeat(call: Call, values: Values, cwd: string): void {
  const { info, leaf } = call;
  const words = repeatWords(call, values);
  const secrets = secretsOf(info);
  if (!words || words.some((word) => redact(word, secrets) !== word)) return;
  // A secret is never printed, so only its variable can complete the command.
  const variables = leaf.all
    .filter((arg) => arg.spec.secret && isTyped(arg, values))
    .map((arg) => envNamesOf(arg, info.options.envPrefix)[0] ?? "");
  if (variables.includes("")) return;

  const m = messagesOf(info);
  const command = [...programWords(call, cwd), ...words].map(shellQuote).join(" ");
  const notes = variables.length > 0 ? [m.secretsLeftOut(variables)] : [];
  const text = [m.repeatCommand, `  ${command}`, ...notes].join("\n");
  info.host.print(2, `\n${usesColor(info, 2) ? `\x1b[2m${text}\x1b[22m` : text}`);
}

/** Prints the repeat command once the run has ended, so that it comes below any report. */
function printAtEnd(call: Call, values: Values): void {
  const run = currentRun() as Run;
  // Read now, because a hook may change the working folder.
  const cwd = call.info.host.cwd();
  run.ending.abortSignal().addEventListener("abort", () => {
    if (isCancelledByHook(run.ending)) unrepeatable.add(run);
  });
  run.ended.promise.then(() => {
    const isRefused = run.frames.length === 0 || run.ending.failures[0] instanceof UsageError;
    if (isRefused || unanswered.get(values) !== 0 || unrepeatable.has(run)) return;
    try {
      printRepeat(call, values, cwd);
    } catch {
      // The program has deleted its own file, so there is no command to give.
    }
  });
}

/** Waits for an answer that is to be part of the command which repeats the run. */
export async function withRepeat(
  call: Call,
  values: Values,
  ask: () => Promise<Resolved>,
): Promise<Resolved> {
  const { options, builtins } = call.info;
  if (options.prompts?.repeat === false || builtins.quiet) return ask();
  if (!unanswered.has(values)) printAtEnd(call, values);
  const count = (change: number) => unanswered.set(values, (unanswered.get(values) ?? 0) + change);
  count(1);
  const answer = await ask();
  count(-1);
  return answer;
}
