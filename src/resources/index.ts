export { adoptAllChildren } from "./adopt.js";
export { type Child, spawn, startChild } from "./child.js";
export { deferCommand } from "./command.js";
export { tempDir } from "./folder.js";
// A program above this one knows a nested program by its guard.
export { ensureGuard as askForTime } from "./guard.js";
