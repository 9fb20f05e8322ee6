import { lazy } from "../../../lazy.js";
import { linux } from "./linux.js";
import { macos } from "./macos.js";
import type { System } from "./types.js";

/** The system that this program runs on. */
export const system: System =
  process.platform === "linux"
    ? linux
    : process.platform === "win32"
      ? lazy.windows().windows
      : macos;
