export { confirmEffect } from "./confirm.js";
export { type Collector, prepareOutput } from "./deliver.js";
export { claimStdout } from "./stdout.js";
