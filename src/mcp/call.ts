import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { redact, secretsOf } from "../output/secrets.js";
import { envWithoutDotenv } from "../resolve/dotenv.js";
import { text } from "./text.js";
import type { Tool } from "./tools.js";
import { CALL_VARIABLE, type CallRequest, MOST_BYTES } from "./worker.js";

/** A tool's answer, as the protocol has it. */
export type Answer = {
  content: { type: "text"; text: string }[];
  structuredContent?: Record<string, unknown>;
  isError?: true;
};

/** How long the last output is waited for, once a call's processes have been ended. */
const LINGER_MS = 200;

/** Reads a stream as it comes, and keeps its start, or with `keepsEnd` its end. */
function capture(
  stream: ReadableStream<Uint8Array>,
  keepsEnd: boolean,
): { done: Promise<void>; text(): string } {
  const chunks: Uint8Array[] = [];
  let size = 0;
  let isCut = false;
  const read = async () => {
    for await (const chunk of stream) {
      isCut ||= size + chunk.length > MOST_BYTES;
      if (size >= MOST_BYTES && !keepsEnd) continue;
      chunks.push(chunk);
      size += chunk.length;
      while (keepsEnd && size - (chunks[0] as Uint8Array).length >= MOST_BYTES)
        size -= (chunks.shift() as Uint8Array).length;
    }
  };
  return {
    done: read().catch(() => {}),
    text() {
      const bytes = Buffer.concat(chunks);
      const kept = Bun.stripANSI(
        `${keepsEnd ? bytes.subarray(-MOST_BYTES) : bytes.subarray(0, MOST_BYTES)}`,
      );
      const notice = text().mcpOutputCut(MOST_BYTES);
      return isCut ? (keepsEnd ? `${notice}\n${kept}` : `${kept}\n${notice}`) : kept;
    },
  };
}

/** This program's own command line. */
function ownArgv(): string[] {
  const words = process.argv.slice(2);
  if (Bun.isStandaloneExecutable) return [process.execPath, ...words];
  // Under these, a call would never exit.
  const flags = process.execArgv.filter((flag) => !/^--(watch|hot|inspect)/.test(flag));
  return [process.execPath, ...flags, Bun.main, ...words];
}

/** A command may have changed it by the time of a call. */
const startFolder = process.cwd();

function contentOf(...texts: string[]): Answer["content"] {
  return texts.filter(Boolean).map((text) => ({ type: "text", text }));
}

function answerOf(tool: Tool, json: string): Answer {
  const result: unknown = JSON.parse(json);
  const isObject = typeof result === "object" && result !== null && !Array.isArray(result);
  const structuredContent =
    isObject && !tool.isWrapped ? (result as Record<string, unknown>) : { result };
  return { content: contentOf(typeof result === "string" ? result : json), structuredContent };
}

/** Runs one call in a process of its own. By the time of the answer, nothing of it is left. */
export async function callTool(
  run: Run,
  tool: Tool,
  inputs: CallRequest["inputs"],
  signal: AbortSignal,
): Promise<Answer> {
  const owner = { run, scope: run.scope.nest() };
  const { startChild, tempDir } = lazy.resources();
  try {
    const folder = tempDir(owner);
    await Bun.write(
      `${folder}/request`,
      JSON.stringify({ path: tool.path, inputs } satisfies CallRequest),
    );
    signal.throwIfAborted();
    const child = startChild(owner, ownArgv(), {
      cwd: startFolder,
      env: { ...envWithoutDotenv(run.settings.host), [CALL_VARIABLE]: `${process.pid}:${folder}` },
      stdio: ["ignore", "pipe", "pipe"],
      // Away from any terminal, on which a child could ask for a password.
      detached: true,
    });
    const stdout = capture(child.process.stdout as ReadableStream, false);
    const stderr = capture(child.process.stderr as ReadableStream, true);
    signal.addEventListener("abort", child.end);
    const status = await child.process.exited;
    signal.removeEventListener("abort", child.end);
    await child.end();
    await Promise.race([Promise.all([stdout.done, stderr.done]), Bun.sleep(LINGER_MS)]);

    const secrets = secretsOf(run.settings);
    const printed = (output: typeof stdout) => redact(output.text(), secrets);
    const result = Bun.file(`${folder}/result`);
    const json = (await result.exists()) ? await result.text() : undefined;
    if (status === 0 && json !== undefined) return answerOf(tool, json);
    if (status === 0 && !tool.outputSchema)
      return { content: contentOf(printed(stdout), printed(stderr)) };
    return {
      content: contentOf(printed(stderr), json ?? printed(stdout), text().mcpCallFailed(status)),
      isError: true,
    };
  } finally {
    await owner.scope.close();
  }
}
