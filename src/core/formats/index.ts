export { list, record, split, tuple } from "./collections.js";
export { readDate, writeDate } from "./date.js";
export { keepsDigits } from "./digits.js";
export { readJson } from "./json.js";
export { readInput, readPath } from "./paths.js";
export { applySchema } from "./schema.js";
export { readBytes, readDuration, writeBytes, writeDuration } from "./units.js";
