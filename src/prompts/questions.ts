import * as clack from "@clack/prompts";
import { CancelledError } from "../errors.js";
import { currentRun, currentSettings } from "../lifecycle/current.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import { messagesOf } from "../messages/core.js";
import { question } from "./question.js";

// Each takes clack's own options, draws on stderr, and throws `CancelledError` when cancelled.
// `index.ts` documents them.

export function text(options: clack.TextOptions): Promise<string> {
  return question(clack.text, options, "line");
}

export function multiline(options: clack.MultiLineOptions): Promise<string> {
  return question(clack.multiline, options, "lines");
}

export async function password(options: clack.PasswordOptions): Promise<string> {
  const answer = (await question(clack.password, options, "line")) ?? "";
  currentSettings().secrets.push(() => answer);
  return answer;
}

export function path(options: clack.PathOptions): Promise<string> {
  return question(clack.path, options, "line");
}

export function date(options: clack.DateOptions): Promise<Date> {
  return question(clack.date, options, "line");
}

export function confirm(options: clack.ConfirmOptions): Promise<boolean> {
  const { yes, no } = messagesOf(currentSettings());
  return question(clack.confirm, { active: yes, inactive: no, ...options }, "keys");
}

export function select<Value>(options: clack.SelectOptions<Value>): Promise<Value> {
  return question(clack.select<Value>, options, "keys");
}

export function selectKey<Value extends string>(
  options: clack.SelectKeyOptions<Value>,
): Promise<Value> {
  return question(clack.selectKey<Value>, options, "keys");
}

export function multiselect<Value>(options: clack.MultiSelectOptions<Value>): Promise<Value[]> {
  return question(clack.multiselect<Value>, options, "keys");
}

export function groupMultiselect<Value>(
  options: clack.GroupMultiSelectOptions<Value>,
): Promise<Value[]> {
  return question(clack.groupMultiselect<Value>, options, "keys");
}

export function autocomplete<Value>(options: clack.AutocompleteOptions<Value>): Promise<Value> {
  return question(clack.autocomplete<Value>, options, "line");
}

export function autocompleteMultiselect<Value>(
  options: clack.AutocompleteMultiSelectOptions<Value>,
): Promise<Value[]> {
  return question(clack.autocompleteMultiselect<Value>, options, "line");
}

export const group: typeof clack.group = async (prompts, options) => {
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
          if (run?.ending.outcome.kind === "exit") handleSignal(run, "SIGINT");
        }
      }
      throw error;
    }
  }
  return results as never;
};
