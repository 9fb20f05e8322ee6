import type { FileSink } from "bun";
import { redact, secretsOf } from "../core/render/secrets.js";
import { echo } from "../core/render/text.js";
import { envWithoutDotenv } from "../core/resolve/dotenv.js";
import { lazy } from "../lazy.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { type Answer, answerOf } from "./answer.js";
import { Capture } from "./capture.js";
import {
  CALL_VARIABLE,
  type CallEvent,
  type CallRequest,
  newMarker,
  readEvents,
  VERSION,
} from "./channel.js";
import type { Program } from "./program.js";
import type { Progress } from "./progress.js";
import type { Tool } from "./tools.js";

/** One call of a tool, whose inputs have been checked. */
export interface Call {
  readonly tool: Tool;
  readonly inputs: CallRequest["inputs"];
  readonly signal: AbortSignal;
  /** Absent if the client did not ask for progress. */
  readonly progress: Progress | undefined;
}

/** How long the last output is waited for, once a call's processes have been ended. */
const LINGER_MS = 200;
const LONGEST_PROGRESS = 500;

async function readInto(capture: Capture, stream: ReadableStream<Uint8Array>): Promise<void> {
  for await (const chunk of stream) capture.add(chunk);
}

async function sendRequest(stdin: FileSink, request: CallRequest): Promise<void> {
  await stdin.write(JSON.stringify(request));
  await stdin.end();
}

/** Runs one call in a process of its own. By the time of the answer, nothing of it is left. */
export async function callTool(run: Run, program: Program, call: Call): Promise<Answer> {
  const { tool, inputs, signal, progress } = call;
  signal.throwIfAborted();
  const owner = { run, scope: run.scope.nest() };
  try {
    const child = lazy.resources().startChild(owner, program.argv, {
      cwd: program.cwd,
      env: { ...envWithoutDotenv(run.info.host), [CALL_VARIABLE]: `${process.pid}:${VERSION}` },
      stdio: ["pipe", "pipe", "pipe"],
      // Away from any terminal, on which a child could ask for a password.
      detached: true,
    });
    let secrets = secretsOf(run.info);
    let json: string | undefined;
    let hasSameInputs: boolean | undefined;
    const onEvent = (event: CallEvent) => {
      if (event.kind === "result") json = event.json;
      else if (event.kind === "secrets") secrets = [...secrets, ...event.secrets];
      else if (event.kind === "progress")
        progress?.report(echo(redact(event.message, secrets), LONGEST_PROGRESS));
      else
        hasSameInputs = Bun.deepEquals(
          event.inputKeys,
          tool.inputs.map(({ arg }) => arg.key),
        );
    };
    const marker = newMarker();
    const { path, effect } = tool;
    const request = { marker, path, effect, inputs, wantsProgress: progress !== undefined };
    const [stdout, stderr] = [new Capture("start"), new Capture("end")];
    // A stream fails only when the process dies early, and the status tells of that.
    const streams = Promise.allSettled([
      sendRequest(child.process.stdin as FileSink, request),
      readEvents(child.process.stdout as ReadableStream, marker, onEvent, (bytes) =>
        stdout.add(bytes),
      ),
      readInto(stderr, child.process.stderr as ReadableStream),
    ]);
    signal.addEventListener("abort", child.end);
    const status = await child.process.exited;
    signal.removeEventListener("abort", child.end);
    await child.end();
    await Promise.race([streams, Bun.sleep(LINGER_MS)]);
    signal.throwIfAborted();

    // The server got as far as `mcp` with this command line. A process that does not is another program.
    const isStale = !hasSameInputs || program.hasChanged();
    const hasRun = hasSameInputs !== undefined;
    return answerOf(tool, { status, hasRun, json, stdout, stderr, secrets, isStale });
  } finally {
    await owner.scope.close();
  }
}
