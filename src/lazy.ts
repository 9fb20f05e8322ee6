/**
 * Everything that the core loads on demand, so that a plain successful run pays for none of it.
 * The build keeps each of these in a file of its own. `require` is for callers that cannot wait:
 * `renderHelp`, `spawn` and signal listeners.
 */
export const lazy = {
  /** Help, usage errors and failure reports. */
  output: (): typeof import("./output/index.js") => require("./output/index.js"),
  /** Temporary folders, child processes and the guard. */
  resources: (): typeof import("./resources/index.js") => require("./resources/index.js"),
  /** Terminal state, typed Ctrl-C and closed pipes. */
  stdio: (): typeof import("./process/stdio.js") => require("./process/stdio.js"),
  /** A command's `rules`. */
  rules: (): typeof import("./resolve/rules.js") => require("./resolve/rules.js"),
  /** Questions for `withPrompt`. */
  ask: (): Promise<typeof import("./prompts/ask.js")> => import("./prompts/ask.js"),
};
