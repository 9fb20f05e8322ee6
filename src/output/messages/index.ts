import type { CoreMessages } from "./core.js";

/** Every string that the kit prints for a program's users. Pass any part as `messages`. */
export interface Messages extends CoreMessages {}
