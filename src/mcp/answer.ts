import type { Secret } from "../core/render/secrets.js";
import type { Capture } from "./capture.js";
import { clip, MOST_BYTES, MOST_ERROR_BYTES } from "./limits.js";
import { text } from "./text.js";
import type { Tool } from "./tools.js";

/** A tool's answer, as the protocol has it. */
export type Answer = {
  content: { type: "text"; text: string }[];
  structuredContent?: Record<string, unknown>;
  isError?: true;
};

/** How the process of a call ended. */
export interface CallOutcome {
  readonly status: number;
  /** Whether the process got as far as the command. If not, a status of 0 is no success. */
  readonly hasRun: boolean;
  /** The result, if the command has an `output` and succeeded. */
  readonly json: string | undefined;
  readonly stdout: Capture;
  readonly stderr: Capture;
  readonly secrets: readonly Secret[];
  /** Whether the program seems to differ from the one that the server loaded. */
  readonly isStale: boolean;
}

/** The room that stderr has even beside the largest result, so that a warning is never lost. */
const LEAST_STDERR_BYTES = 4096;
/** Left free for the last lines of an error. */
const STATUS_BYTES = 1024;

/** Claude refuses a block that is blank. */
function contentOf(...texts: string[]): Answer["content"] {
  return texts.filter((text) => text.trim()).map((text) => ({ type: "text", text }));
}

/** An answer with the server's own words after its text. */
export function withNotes(answer: Answer, ...notes: string[]): Answer {
  const blocks = contentOf(...notes.map((each) => clip(each, MOST_ERROR_BYTES)));
  return { ...answer, content: [...answer.content, ...blocks] };
}

/** A failure that the server itself reports. */
export function errorAnswer(...messages: string[]): Answer {
  return withNotes({ content: [], isError: true }, ...messages);
}

/** The two streams share the limit. When both are long, each gets half. */
function printed({ stdout, stderr, secrets }: CallOutcome): { out: string; err: string } {
  const room = MOST_BYTES - STATUS_BYTES;
  const out = stdout.text(secrets, room - Buffer.byteLength(stderr.text(secrets, room / 2)));
  return { out, err: stderr.text(secrets, room - Buffer.byteLength(out)) };
}

function resultAnswer(tool: Tool, json: string, { stderr, secrets }: CallOutcome): Answer {
  const result: unknown = JSON.parse(json);
  const isObject = typeof result === "object" && result !== null && !Array.isArray(result);
  const structuredContent =
    isObject && !tool.isWrapped ? (result as Record<string, unknown>) : { result };
  // A blank result is shown as JSON, so that the first block is still the result.
  const shown = typeof result === "string" && result.trim() ? result : json;
  const room = Math.max(MOST_BYTES - Buffer.byteLength(shown), LEAST_STDERR_BYTES);
  const warnings = stderr.text(secrets, room);
  return { content: contentOf(shown, warnings), structuredContent };
}

/** What the client is told of a call that has ended. */
export function answerOf(tool: Tool, outcome: CallOutcome): Answer {
  const { status, hasRun, json, isStale } = outcome;
  if (status === 0 && json !== undefined) return resultAnswer(tool, json, outcome);
  const { out, err } = printed(outcome);
  if (status === 0 && hasRun && !tool.outputSchema) return { content: contentOf(out, err) };
  const room = MOST_BYTES - STATUS_BYTES - Buffer.byteLength(err);
  return {
    content: contentOf(
      err,
      json === undefined ? out : clip(json, room, { limit: MOST_BYTES }),
      text().mcpCallFailed(status),
      isStale ? text().mcpRestart : "",
    ),
    isError: true,
  };
}
