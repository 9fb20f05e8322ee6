import type { CoreMessages } from "./core.js";
import type {
  completionMessages,
  configMessages,
  docsMessages,
  mcpMessages,
  replMessages,
  resultMessages,
  scriptMessages,
  settingsMessages,
} from "./extras.js";

/** Every string that the kit prints for a program's users. Pass any part as `messages`. */
export type Messages = CoreMessages &
  typeof configMessages &
  typeof settingsMessages &
  typeof replMessages &
  typeof completionMessages &
  typeof scriptMessages &
  typeof resultMessages &
  typeof mcpMessages &
  typeof docsMessages;
