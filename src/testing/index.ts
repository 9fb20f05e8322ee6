export { type CheckOptions, checkCommand, type Finding } from "./check.js";
export { type Invocation, type InvokeOptions, type InvokeResult, invoke } from "./invoke.js";
export { type Key, spawnTerminal, type TerminalOptions, type TerminalSession } from "./terminal.js";
