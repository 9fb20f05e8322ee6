/**
 * Everything that the core loads on demand, so that a plain successful run pays for none of it.
 * The build keeps each of these in a file of its own. They are `require`d because many callers
 * cannot wait: `renderHelp`, `spawn`, a parser's `parse`, a signal listener.
 */
export const lazy = {
  /** Help, usage errors and failure reports. */
  output: (): typeof import("./output/index.js") => require("./output/index.js"),
  /** Rules, missing values, questions, deprecations and `validate`. */
  review: (): typeof import("./resolve/review.js") => require("./resolve/review.js"),
  /** The parsers of dates, units, paths, JSON, schemas and collections. */
  formats: (): typeof import("./formats/index.js") => require("./formats/index.js"),
  /** Temporary folders, child processes and the guard. */
  resources: (): typeof import("./resources/index.js") => require("./resources/index.js"),
  /** Terminal state, typed Ctrl-C and closed pipes. */
  stdio: (): typeof import("./process/stdio.js") => require("./process/stdio.js"),
};
