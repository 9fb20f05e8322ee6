import { mcpMessages } from "../messages/mcp.js";
import { translate } from "../messages/translate.js";
import { currentRunInfo } from "../runtime/lifecycle/current.js";

/** The strings of this entry point, in the program's language. */
export function text(): typeof mcpMessages {
  return translate(mcpMessages, currentRunInfo().options.messages);
}
