export { printHelp, renderHelp } from "./help.js";
export { usageError } from "./problems.js";
export { report, warn, warnDeprecated } from "./report.js";
export { messages } from "./translate.js";
