export { completionMessages } from "./completion.js";
export { configMessages } from "./config.js";
export { docsMessages } from "./docs.js";
export { replMessages } from "./repl.js";
export { scriptMessages } from "./script.js";
