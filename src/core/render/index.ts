export { messagesOf } from "../../messages/core.js";
export { commandLine } from "./command-line.js";
export { helpText, printHelp } from "./help.js";
export { readUnknownFlag } from "./knock-on.js";
export { usageError } from "./problems.js";
export { contextLines, report, warn, warnDeprecated, warnNotRun } from "./report.js";
