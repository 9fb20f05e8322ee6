// All that writes or lists settings. `../index.ts` loads it at first use.
export { subcommands } from "./commands.js";
export { saveValues } from "./values.js";
