import type * as Clack from "@clack/prompts";
import { CancelledError } from "../errors.js";
import { lazy } from "../lazy.js";
import { messagesOf } from "../messages/core.js";
import { currentRun, currentRunInfo } from "../runtime/lifecycle/current.js";
import type { Takes } from "../runtime/terminal/index.js";
import { clack } from "./clack/choose.js";
import { type Prompt, type QuestionOptions, question } from "./question.js";
import { leaveOutRepeat } from "./unrepeatable.js";

// Each takes clack's own options, and throws `CancelledError` when cancelled.
// `index.ts` documents them.

function ask<Options extends QuestionOptions, Value>(
  prompt: Prompt<Options, Value>,
  options: Options,
  takes: Takes,
): Promise<Exclude<Value, symbol>> {
  // No flag gives this answer.
  leaveOutRepeat();
  return question(prompt, options, takes);
}

export function text(options: Clack.TextOptions): Promise<string> {
  return ask(clack(options).text, options, "line");
}

export function multiline(options: Clack.MultiLineOptions): Promise<string> {
  return ask(clack(options).multiline, options, "lines");
}

export async function password(options: Clack.PasswordOptions): Promise<string> {
  const answer = (await ask(clack(options).password, options, "line")) ?? "";
  currentRunInfo().secrets.push(() => answer);
  return answer;
}

export function path(options: Clack.PathOptions): Promise<string> {
  return ask(clack(options).path, options, "line");
}

export function date(options: Clack.DateOptions): Promise<Date> {
  return ask(clack(options).date, options, "line");
}

export function confirm(options: Clack.ConfirmOptions): Promise<boolean> {
  const { yes, no } = messagesOf(currentRunInfo());
  return ask(clack(options).confirm, { active: yes, inactive: no, ...options }, "keys");
}

export function select<Value>(options: Clack.SelectOptions<Value>): Promise<Value> {
  return ask(clack(options).select<Value>, options, "keys");
}

export function selectKey<Value extends string>(
  options: Clack.SelectKeyOptions<Value>,
): Promise<Value> {
  return ask(clack(options).selectKey<Value>, options, "keys");
}

export function multiselect<Value>(options: Clack.MultiSelectOptions<Value>): Promise<Value[]> {
  return ask(clack(options).multiselect<Value>, options, "keys");
}

export function groupMultiselect<Value>(
  options: Clack.GroupMultiSelectOptions<Value>,
): Promise<Value[]> {
  return ask(clack(options).groupMultiselect<Value>, options, "keys");
}

export function autocomplete<Value>(options: Clack.AutocompleteOptions<Value>): Promise<Value> {
  return ask(clack(options).autocomplete<Value>, options, "line");
}

export function autocompleteMultiselect<Value>(
  options: Clack.AutocompleteMultiSelectOptions<Value>,
): Promise<Value[]> {
  return ask(clack(options).autocompleteMultiselect<Value>, options, "line");
}

export const group: typeof Clack.group = async (prompts, options) => {
  const results: Record<string, unknown> = {};
  for (const [name, ask] of Object.entries<(given: { results: never }) => unknown>(prompts)) {
    try {
      results[name] = await ask({ results: results as never });
    } catch (error) {
      if (error instanceof CancelledError) {
        // Clack's recipe is `process.exit(0)` in `onCancel`, which must not look like success.
        try {
          options?.onCancel?.({ results: results as never });
        } finally {
          const run = currentRun();
          if (run?.ending.outcome.kind === "exit") lazy.stdio().handleSignal(run, "SIGINT");
        }
      }
      throw error;
    }
  }
  return results as never;
};
