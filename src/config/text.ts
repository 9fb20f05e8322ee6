import { configMessages } from "../messages/config.js";
import { translate } from "../messages/translate.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";

/** The strings of `curtaincall/config`, in the program's language. */
export function configText(): typeof configMessages {
  return translate(configMessages, currentRunInfo().options.messages);
}
