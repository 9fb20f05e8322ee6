export { adoptAllChildren, spawn } from "./child.js";
export { deferCommand } from "./command.js";
export { tempDir } from "./folder.js";
