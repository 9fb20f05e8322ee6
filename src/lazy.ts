import { shared } from "./system/host/shared.js";

/** Kept, because a list asks for it once per item, and each `require` resolves its path again. */
let formats: typeof import("./core/formats/index.js") | undefined;

/**
 * Everything that loads on demand, so that a run pays only for what it uses. This is the one file
 * that may reach up to a higher folder, and the build makes a bundle of each item. They are
 * `require`d because many callers cannot wait: `renderHelp`, `spawn`, `log.info`, a signal listener.
 */
export const lazy = {
  /** Help, usage errors and failure reports. */
  render: (): typeof import("./core/render/index.js") => require("./core/render/index.js"),
  /** Rules, missing values, questions, deprecations, `validate`, and state that holds a class instance. */
  validation: (): typeof import("./core/resolve/validate.js") =>
    require("./core/resolve/validate.js"),
  /** The parsers of dates, units, paths, JSON, schemas and collections. */
  formats: (): typeof import("./core/formats/index.js") =>
    (formats ??= require("./core/formats/index.js")),
  /** Temporary folders, child processes and the guard. `curtaincall/script` brings its own copy. */
  resources: (): typeof import("./runtime/resources/index.js") =>
    shared("resources", undefined) ?? require("./runtime/resources/index.js"),
  /** The styles of `curtaincall/colors`, once colour is on. */
  picocolors: (): typeof import("./system/process/picocolors.js") =>
    require("./system/process/picocolors.js"),
  /** Terminal state, typed Ctrl-C and closed pipes. */
  stdio: (): typeof import("./runtime/main/stdio.js") => require("./runtime/main/stdio.js"),
  /** Prompts and displays. */
  prompts: (): typeof import("./prompts/loaded.js") => require("./prompts/loaded.js"),
  /** The questions of `withPrompt` and `ask`. */
  questions: (): typeof import("./prompts/ask.js") => require("./prompts/ask.js"),
  /** The run of a program with no `runMain`, for a prompt that is cancelled there. */
  implicit: (): typeof import("./runtime/main/implicit-run.js") =>
    require("./runtime/main/implicit-run.js"),
  /** The installed clack. */
  clack: (): typeof import("./prompts/clack/installed.js") =>
    require("./prompts/clack/installed.js"),
  /** The kit's own copy of clack, which starts faster. */
  clackCopy: (): typeof import("./prompts/clack/copy.js") => require("./prompts/clack/copy.js"),
  /** Results, `--json` and the question before a command that destroys. */
  results: (): typeof import("./runtime/results/index.js") => require("./runtime/results/index.js"),
  /** All that only Windows needs. */
  windows: (): typeof import("./runtime/resources/platforms/windows/index.js") =>
    require("./runtime/resources/platforms/windows/index.js"),
  /** The manager of what is drawn on the terminal. */
  terminal: (): typeof import("./runtime/terminal/index.js") =>
    require("./runtime/terminal/index.js"),
};
