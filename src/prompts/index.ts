import type * as clack from "@clack/prompts";
import { CancelledError } from "../errors.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";
import { CANCEL_SYMBOL, deferred, load, loadInstalled } from "./deferred.js";
import type * as loaded from "./loaded.js";

// Every export of clack, without loading it: that waits for the first call that needs it.
export type * from "@clack/prompts";
export { CancelledError } from "../errors.js";
export { CANCEL_SYMBOL } from "./deferred.js";
export {
  S_BAR,
  S_BAR_END,
  S_BAR_END_RIGHT,
  S_BAR_H,
  S_BAR_START,
  S_BAR_START_RIGHT,
  S_CHECKBOX_ACTIVE,
  S_CHECKBOX_INACTIVE,
  S_CHECKBOX_SELECTED,
  S_CONNECT_LEFT,
  S_CORNER_BOTTOM_LEFT,
  S_CORNER_BOTTOM_RIGHT,
  S_CORNER_TOP_LEFT,
  S_CORNER_TOP_RIGHT,
  S_ERROR,
  S_INFO,
  S_PASSWORD_MASK,
  S_RADIO_ACTIVE,
  S_RADIO_INACTIVE,
  S_STEP_ACTIVE,
  S_STEP_CANCEL,
  S_STEP_ERROR,
  S_STEP_SUBMIT,
  S_SUCCESS,
  S_WARN,
  unicode,
  unicodeOr,
} from "./symbols.js";

/** A function of `loaded.ts`, which is loaded when this is called. */
function own<Name extends keyof typeof loaded>(name: Name): (typeof loaded)[Name] {
  return forward(() => load()[name], name);
}

/** One of clack's own helpers, likewise. */
function clacks<Name extends keyof typeof clack>(name: Name): (typeof clack)[Name] {
  return forward(() => loadInstalled()[name], name);
}

function forward<T>(get: () => T, name: string): T {
  const call = (...args: unknown[]) => (get() as (...args: unknown[]) => unknown)(...args);
  return Object.defineProperty(call, "name", { value: name }) as T;
}

function methods<T>(get: () => T): T {
  const names = ["message", "info", "success", "step", "warn", "warning", "error"];
  const entries = names.map((name) => [name, forward(() => get()[name as keyof T], name)]);
  return Object.fromEntries(entries);
}

/** Asks for a line of text. Cancelling throws `CancelledError`, so the result is always a string. */
export const text: typeof loaded.text = own("text");

/** Asks for several lines of text. Cancelling throws `CancelledError`. */
export const multiline: typeof loaded.multiline = own("multiline");

/** Asks for text that is masked, and hidden in error reports. Cancelling throws `CancelledError`. */
export const password: typeof loaded.password = own("password");

/** Asks for an existing path, with completion. Cancelling throws `CancelledError`. */
export const path: typeof loaded.path = own("path");

/** Asks for a date. Cancelling throws `CancelledError`. */
export const date: typeof loaded.date = own("date");

/** Asks for yes or no. Cancelling throws `CancelledError`. */
export const confirm: typeof loaded.confirm = own("confirm");

/** Asks for one of a list. Cancelling throws `CancelledError`. */
export const select: typeof loaded.select = own("select");

/** Asks for one of a list, chosen by a single key. Cancelling throws `CancelledError`. */
export const selectKey: typeof loaded.selectKey = own("selectKey");

/** Asks for any number of a list. Cancelling throws `CancelledError`. */
export const multiselect: typeof loaded.multiselect = own("multiselect");

/** Asks for any number of a list in groups. Cancelling throws `CancelledError`. */
export const groupMultiselect: typeof loaded.groupMultiselect = own("groupMultiselect");

/** Asks for one of a list that typing narrows. Cancelling throws `CancelledError`. */
export const autocomplete: typeof loaded.autocomplete = own("autocomplete");

/** Asks for any number of a list that typing narrows. Cancelling throws `CancelledError`. */
export const autocompleteMultiselect: typeof loaded.autocompleteMultiselect =
  own("autocompleteMultiselect");

/**
 * Asks several questions in turn. If one is cancelled, `onCancel` is told the answers so far, and
 * then the `CancelledError` goes on.
 */
export const group: typeof loaded.group = own("group");

/** Opens a series of prompts with a title. */
export const intro: typeof loaded.intro = own("intro");

/** Closes a series of prompts. */
export const outro: typeof loaded.outro = own("outro");

/** Closes a series of prompts as cancelled. It does not end the run. */
export const cancel: typeof loaded.cancel = own("cancel");

/** Shows text in a titled frame that joins the prompts' guide line. */
export const note: typeof loaded.note = own("note");

/** Shows text in a box. */
export const box: typeof loaded.box = own("box");

/** Lines with a symbol for their kind. `log.debug` prints only when the run is verbose. */
export const log: typeof loaded.log = {
  ...methods(() => load().log),
  // Checked here, so that a call that prints nothing loads nothing.
  debug: (text, options) =>
    void (currentRunInfo().builtins.verbose && load().log.debug(text, options)),
};

/** Like `log`, for text that arrives in pieces. */
export const stream: typeof loaded.stream = methods(() => load().stream);

/** A log that folds away on success. In a pipe or a CI log, every line is printed as it comes. */
export const taskLog: typeof loaded.taskLog = own("taskLog");

/** A spinner. It stops when the run ends, and prints plain lines in a pipe or CI log. */
export const spinner: typeof loaded.spinner = own("spinner");

/**
 * A progress bar. Like `spinner`, it stops by itself and is plain in a pipe or CI log.
 *
 * There it prints a line for each quarter of the work, or after 30 seconds of silence.
 */
export const progress: typeof loaded.progress = own("progress");

/** Runs tasks in turn, each under a spinner. A task that throws is marked, and stops the rest. */
export const tasks: typeof loaded.tasks = own("tasks");

/** Clack's line of key hints under a prompt. */
export const formatInstructionFooter: typeof clack.formatInstructionFooter =
  clacks("formatInstructionFooter");

/** Whether `CI` is `true`, as clack decides it. */
export const isCI: typeof clack.isCI = clacks("isCI");

/** Whether a stream is a terminal. */
export const isTTY: typeof clack.isTTY = clacks("isTTY");

/** The part of a list that fits the screen around the cursor. */
export const limitOptions: typeof clack.limitOptions = clacks("limitOptions");

/** The coloured symbol for a prompt's state. */
export const symbol: typeof clack.symbol = clacks("symbol");

/** The coloured guide line for a prompt's state. */
export const symbolBar: typeof clack.symbolBar = clacks("symbolBar");

/** Changes clack's `settings`. */
export const updateSettings: typeof clack.updateSettings = clacks("updateSettings");

/** Clack's settings. Reading or changing one loads clack. */
export const settings: typeof clack.settings = deferred({}, () => loadInstalled().settings);

/** The key hints of `select`. */
export const SELECT_INSTRUCTIONS: string[] = deferred(
  [],
  () => loadInstalled().SELECT_INSTRUCTIONS,
);

/** The key hints of `multiselect`. */
export const MULTISELECT_INSTRUCTIONS: string[] = deferred(
  [],
  () => loadInstalled().MULTISELECT_INSTRUCTIONS,
);

/**
 * Whether a caught error is a cancellation. Prompts throw instead of returning a symbol, so for
 * an answer this is always false: checks written for clack compile and do no harm.
 */
export function isCancel(value: unknown): value is typeof clack.CANCEL_SYMBOL | CancelledError {
  return (
    value instanceof CancelledError ||
    (typeof value === "symbol" && value.description === CANCEL_SYMBOL.description)
  );
}
