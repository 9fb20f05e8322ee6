import * as clack from "@clack/prompts";
import { CancelledError } from "../errors.js";
import { messages } from "../output/translate.js";
import { currentRun } from "../process/host.js";
import { question } from "./question.js";

// Each takes clack's own options, draws on stderr, and throws `CancelledError` when cancelled.

/** Asks for a line of text. Cancelling throws `CancelledError`, so the result is always a string. */
export function text(options: clack.TextOptions): Promise<string> {
  return question(clack.text, options);
}

/** Asks for several lines of text. Cancelling throws `CancelledError`. */
export function multiline(options: clack.MultiLineOptions): Promise<string> {
  return question(clack.multiline, options);
}

/** Asks for text that is masked, and hidden in error reports. Cancelling throws `CancelledError`. */
export async function password(options: clack.PasswordOptions): Promise<string> {
  const answer = (await question(clack.password, options)) ?? "";
  currentRun()?.secrets.push(() => answer);
  return answer;
}

/** Asks for an existing path, with completion. Cancelling throws `CancelledError`. */
export function path(options: clack.PathOptions): Promise<string> {
  return question(clack.path, options);
}

/** Asks for a date. Cancelling throws `CancelledError`. */
export function date(options: clack.DateOptions): Promise<Date> {
  return question(clack.date, options);
}

/** Asks for yes or no. Cancelling throws `CancelledError`. */
export function confirm(options: clack.ConfirmOptions): Promise<boolean> {
  const { yes, no } = messages();
  return question(clack.confirm, { active: yes, inactive: no, ...options });
}

/** Asks for one of a list. Cancelling throws `CancelledError`. */
export function select<Value>(options: clack.SelectOptions<Value>): Promise<Value> {
  return question(clack.select<Value>, options);
}

/** Asks for one of a list, chosen by a single key. Cancelling throws `CancelledError`. */
export function selectKey<Value extends string>(
  options: clack.SelectKeyOptions<Value>,
): Promise<Value> {
  return question(clack.selectKey<Value>, options);
}

/** Asks for any number of a list. Cancelling throws `CancelledError`. */
export function multiselect<Value>(options: clack.MultiSelectOptions<Value>): Promise<Value[]> {
  return question(clack.multiselect<Value>, options);
}

/** Asks for any number of a list in groups. Cancelling throws `CancelledError`. */
export function groupMultiselect<Value>(
  options: clack.GroupMultiSelectOptions<Value>,
): Promise<Value[]> {
  return question(clack.groupMultiselect<Value>, options);
}

/** Asks for one of a list that typing narrows. Cancelling throws `CancelledError`. */
export function autocomplete<Value>(options: clack.AutocompleteOptions<Value>): Promise<Value> {
  return question(clack.autocomplete<Value>, options);
}

/** Asks for any number of a list that typing narrows. Cancelling throws `CancelledError`. */
export function autocompleteMultiselect<Value>(
  options: clack.AutocompleteMultiSelectOptions<Value>,
): Promise<Value[]> {
  return question(clack.autocompleteMultiselect<Value>, options);
}

/**
 * Asks several questions in turn. If one is cancelled, `onCancel` is told the answers so far, and
 * then the `CancelledError` goes on.
 */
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
          if (currentRun()?.ending.outcome.kind === "exit") currentRun()?.hear("SIGINT");
        }
      }
      throw error;
    }
  }
  return results as never;
};

/**
 * Whether a caught error is a cancellation. Prompts throw instead of returning a symbol, so for
 * an answer this is always false: checks written for clack compile and do no harm.
 */
export function isCancel(value: unknown): value is typeof clack.CANCEL_SYMBOL | CancelledError {
  return value instanceof CancelledError || clack.isCancel(value);
}
