export { drawnStream, windowSize } from "./device.js";
export { newKeyStream } from "./key-stream.js";
export { type LiveLine, liveLine, type Shown, show } from "./live.js";
export { isAccessible, isLive, screen, sizeOf } from "./output.js";
export type { Takes } from "./paste.js";
export type { Reader } from "./reader.js";
export { isStdinTaken } from "./stdin.js";
export { type Turn, takeTurn } from "./turn.js";
