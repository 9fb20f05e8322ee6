export { isLive, screen } from "./output.js";
