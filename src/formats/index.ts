export { list, record, tuple } from "./collections.js";
export { readDate, writeDate } from "./date.js";
export { readJson } from "./json.js";
export { readBytes, readDuration, writeBytes, writeDuration } from "./units.js";
