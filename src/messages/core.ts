import { promptMessages } from "./prompts.js";
import { reportMessages } from "./reports.js";
import { shutdownMessages } from "./shutdown.js";
import { type Translation, translate } from "./translate.js";
import { usageMessages } from "./usage.js";

/** The English text of the core and the prompts. */
export const coreMessages = {
  ...usageMessages,
  ...reportMessages,
  ...shutdownMessages,
  ...promptMessages,
};

/** The strings that the core and the prompts print. */
export type CoreMessages = typeof coreMessages;

/** Words something later, so that the message table loads only when it is needed. */
export type Explain = (messages: CoreMessages) => string;

/** The core's strings, with the program's own in their place. */
export function messagesOf({ options }: { readonly options: Translation }): CoreMessages {
  return translate(coreMessages, options.messages);
}
