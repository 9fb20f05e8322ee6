export { messagesOf } from "../messages/core.js";
export { commandLine } from "./command-line.js";
export { helpText, printHelp } from "./help.js";
export { usageError } from "./problems.js";
export { contextLines, report, warn, warnDeprecated } from "./report.js";
