export { type LiveLine, liveLine, type Shown, show } from "./live.js";
export { isLive, screen, sizeOf } from "./output.js";
