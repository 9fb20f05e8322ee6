export { adoptAllChildren } from "./adopt.js";
export { type Child, spawn, startChild } from "./child.js";
export { deferCommand } from "./command.js";
export { tempDir } from "./folder.js";
export { askForTime } from "./guard.js";
