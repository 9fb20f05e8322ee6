import { MOST_MESSAGE_BYTES } from "./limits.js";
import type { Oversized } from "./lines.js";
import { mayRound, parseExactly } from "./numbers.js";
import type { Sdk } from "./sdk.js";
import { text } from "./text.js";

// From a line of stdin to the messages on it, or to the errors that answer it.

/** The parts of a JSON-RPC message that the kit looks at. */
export interface Message {
  readonly jsonrpc?: string;
  readonly id?: unknown;
  readonly method?: string;
  readonly params?: Record<string, unknown> | undefined;
  readonly error?: { readonly code: number; readonly message: string; readonly data?: unknown };
}

/** What a line holds. */
export interface Received {
  readonly isBatch: boolean;
  /** The valid messages, for the SDK. */
  readonly messages: Message[];
  /** The answers to the rest. */
  readonly refusals: Message[];
}

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;

/** The revisions with no handshake, in which each request names its own. The SDK does not export them. */
export const STATELESS_REVISIONS = ["2026-07-28"];

/** An error for a request. If its id cannot be read, the error has none: MCP does not allow null. */
function refusal(id: unknown, error: NonNullable<Message["error"]>): Message {
  const isId = typeof id === "string" || Number.isInteger(id);
  return { jsonrpc: "2.0", ...(isId && { id }), error };
}

function refusedLine(id: unknown, code: number, message: string): Received {
  return { isBatch: false, messages: [], refusals: [refusal(id, { code, message })] };
}

/** Refuses a request that names an unknown revision. The SDK checks only a connection's first. */
function revisionRefusal(sdk: Sdk, { id, method, params }: Message): Message | undefined {
  const requested: unknown = Object(params?._meta)[sdk.PROTOCOL_VERSION_META_KEY];
  if (id === undefined || method === undefined || typeof requested !== "string") return undefined;
  if ([...STATELESS_REVISIONS, ...sdk.SUPPORTED_PROTOCOL_VERSIONS].includes(requested))
    return undefined;
  const { code, message, data } = new sdk.UnsupportedProtocolVersionError({
    supported: STATELESS_REVISIONS,
    requested,
  });
  return refusal(id, { code, message, data });
}

/** Refuses what is no valid message. A notification or a response gets no answer, even a bad one. */
function invalidRefusal(json: Message | null): Message | undefined {
  const isNotification = typeof json?.method === "string" && json.id === undefined;
  const isResponse = "result" in Object(json) || "error" in Object(json);
  if (isNotification || isResponse) return undefined;
  return refusal(json?.id, { code: INVALID_REQUEST, message: text().mcpBadMessage });
}

/** A line's messages with their exact numbers. There are none if the line is nested too deeply. */
function exactMembers(line: string): Message[] {
  try {
    return [parseExactly(line) as Message].flat();
  } catch {
    return [];
  }
}

/** A call whose inputs come from `exact`, so that no number in them has been rounded. */
function withExactInputs(call: Message, exact: Message | undefined): Message | undefined {
  return exact && { ...call, params: { ...call.params, arguments: exact.params?.arguments } };
}

/** Reads one line, which holds a message, a batch of them, or nothing. */
export function readLine(sdk: Sdk, line: string | Oversized): Received {
  if (typeof line !== "string")
    return refusedLine(line.id, INVALID_REQUEST, text().mcpMessageTooLarge(MOST_MESSAGE_BYTES));
  // This also removes the byte order mark that PowerShell puts before the first line.
  const json = line.trim();
  const received: Received = { isBatch: json.startsWith("["), messages: [], refusals: [] };
  if (json === "") return received;
  let members: (Message | null)[];
  try {
    members = [JSON.parse(json)].flat();
  } catch {
    return refusedLine(undefined, PARSE_ERROR, text().mcpNotJson);
  }
  if (members.length === 0) return refusedLine(undefined, INVALID_REQUEST, text().mcpBadMessage);
  const exact = mayRound(json) ? exactMembers(json) : undefined;
  for (const [at, member] of members.entries()) {
    let refused: Message | undefined;
    try {
      const needsExact = exact && member?.method === "tools/call";
      const message: Message = sdk.parseJSONRPCMessage(
        needsExact ? withExactInputs(member, exact[at]) : member,
      );
      refused = revisionRefusal(sdk, message);
      if (!refused) received.messages.push(message);
    } catch {
      refused = invalidRefusal(member);
    }
    if (refused) received.refusals.push(refused);
  }
  return received;
}
