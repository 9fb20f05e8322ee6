import { currentSettings } from "../lifecycle/current.js";
import { configMessages } from "../messages/config.js";
import { translate } from "../messages/translate.js";

/** The strings of `curtaincall/config`, in the program's language. */
export function configText(): typeof configMessages {
  return translate(configMessages, currentSettings().options.messages);
}
