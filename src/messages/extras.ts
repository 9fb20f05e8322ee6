export { completionMessages } from "./completion.js";
export { configMessages } from "./config.js";
export { docsMessages } from "./docs.js";
export { mcpMessages } from "./mcp.js";
export { replMessages } from "./repl.js";
export { resultMessages } from "./results.js";
export { scriptMessages } from "./script.js";
export { settingsMessages } from "./settings.js";
