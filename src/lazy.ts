import { shared } from "./host/shared.js";

/** Kept, because a list asks for it once per item, and each `require` resolves its path again. */
let formats: typeof import("./formats/index.js") | undefined;

/**
 * Everything that loads on demand, so that a run pays only for what it uses. This is the one file
 * that may reach up to a higher folder, and the build makes a bundle of each item. They are
 * `require`d because many callers cannot wait: `renderHelp`, `spawn`, `log.info`, a signal listener.
 */
export const lazy = {
  /** Help, usage errors and failure reports. */
  output: (): typeof import("./output/index.js") => require("./output/index.js"),
  /** Rules, missing values, questions, deprecations, `validate`, and state that holds a class instance. */
  validation: (): typeof import("./resolve/validate.js") => require("./resolve/validate.js"),
  /** The parsers of dates, units, paths, JSON, schemas and collections. */
  formats: (): typeof import("./formats/index.js") => (formats ??= require("./formats/index.js")),
  /** Temporary folders, child processes and the guard. `curtaincall/script` brings its own copy. */
  resources: (): typeof import("./resources/index.js") =>
    shared("resources", undefined) ?? require("./resources/index.js"),
  /** The styles of `curtaincall/colors`, once colour is on. */
  picocolors: (): typeof import("./process/picocolors.js") => require("./process/picocolors.js"),
  /** Terminal state, typed Ctrl-C and closed pipes. */
  stdio: (): typeof import("./main/stdio.js") => require("./main/stdio.js"),
  /** Prompts and displays. */
  prompts: (): typeof import("./prompts/loaded.js") => require("./prompts/loaded.js"),
  /** The questions of `withPrompt` and `ask`. */
  questions: (): typeof import("./prompts/ask.js") => require("./prompts/ask.js"),
  /** The run of a program with no `runMain`, for a prompt that is cancelled there. */
  implicit: (): typeof import("./main/implicit-run.js") => require("./main/implicit-run.js"),
  /** The installed clack. */
  clack: (): typeof import("./prompts/clack/installed.js") =>
    require("./prompts/clack/installed.js"),
  /** The kit's own copy of clack, which starts faster. */
  clackCopy: (): typeof import("./prompts/clack/copy.js") => require("./prompts/clack/copy.js"),
  /** Results, `--json` and the question before a command that destroys. */
  results: (): typeof import("./results/index.js") => require("./results/index.js"),
  /** All that only Windows needs. */
  windows: (): typeof import("./resources/system/windows/index.js") =>
    require("./resources/system/windows/index.js"),
  /** The manager of what is drawn on the terminal. */
  terminal: (): typeof import("./terminal/index.js") => require("./terminal/index.js"),
};
