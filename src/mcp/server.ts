import type { Level } from "../core/command/level.js";
import { echo } from "../core/render/text.js";
import { lazy } from "../lazy.js";
import { runsOf } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { isHungUp } from "../system/os/streams.js";
import { descriptors } from "../system/os/write.js";
import { createHandler, type Handler } from "./handler.js";
import { MOST_ERROR_BYTES } from "./limits.js";
import { ownProgram } from "./program.js";
import { startProgress } from "./progress.js";
import { loadSdk, type Sdk } from "./sdk.js";
import { text } from "./text.js";
import { listTools, type Selection, type Tool } from "./tools.js";
import { StdioTransport } from "./transport.js";

/** How long calls may go on after the client has closed stdin, as `echo … | app mcp` does at once. */
const FINISH_MS = 5000;
/** How long the last answers wait for a client that does not read them. */
const FLUSH_MS = 500;
/** How long the code after `runMain` has, before a server that has stopped is made to exit. */
const EXIT_MS = 2000;

// These two are spelled out, so that this file passes a type check where the SDK is not installed.
interface CallMessage {
  readonly params: { name: string; arguments?: Record<string, unknown> | undefined };
}
interface CallContext {
  readonly mcpReq: {
    signal: AbortSignal;
    _meta?: { progressToken?: string | number | undefined } | undefined;
    notify(notification: { method: string; params: Record<string, unknown> }): Promise<void>;
  };
}

/** Waits until one of the promises settles, or the time is up. */
async function within(milliseconds: number, ...promises: Promise<unknown>[]): Promise<void> {
  const timeout = Promise.withResolvers<void>();
  const timer = setTimeout(timeout.resolve, milliseconds);
  await Promise.race([timeout.promise, ...promises]);
  clearTimeout(timer);
}

/**
 * Makes sure that the process ends after its run. An answer that nobody reads would keep it alive,
 * and so would a timer or a connection that a command opened when it was imported.
 */
function exitSoonAfter(run: Run): void {
  if (runsOf(run.info.host).mainRun !== run) return;
  run.ended.promise.then(() => setTimeout(() => process.exit(), EXIT_MS).unref());
}

/** Gives an SDK server its tools. `registerTool` is not used: it has no aliases, and refuses `null`. */
function addTools(
  sdk: Sdk,
  server: InstanceType<Sdk["Server"]>,
  tools: readonly Tool[],
  handle: Handler,
): void {
  server.setRequestHandler("tools/list", () => ({
    tools: tools.map(({ name, description, inputSchema, outputSchema, effect }) => ({
      name,
      description,
      inputSchema: { ...inputSchema, type: "object" as const },
      ...(outputSchema && { outputSchema }),
      annotations: { readOnlyHint: effect === "read", destructiveHint: effect === "destroy" },
    })),
  }));
  server.setRequestHandler(
    "tools/call",
    async ({ params }: CallMessage, { mcpReq }: CallContext) => {
      const tool =
        tools.find(({ name }) => name === params.name) ??
        tools.find(({ alias }) => alias === params.name);
      if (!tool) {
        const message = text().mcpToolNotFound(echo(params.name));
        throw new sdk.ProtocolError(sdk.ProtocolErrorCode.InvalidParams, message);
      }
      const progressToken = mcpReq._meta?.progressToken;
      const progress =
        progressToken === undefined
          ? undefined
          : startProgress((update) => {
              if (mcpReq.signal.aborted) return;
              const params = { progressToken, ...update };
              // A notification fails only when the connection has closed.
              mcpReq.notify({ method: "notifications/progress", params }).catch(() => {});
            });
      const answer = await handle(
        { tool, progress, signal: mcpReq.signal },
        params.arguments ?? {},
      );
      await progress?.stop();
      return server.projectCallToolResult(answer, tool.outputSchema);
    },
  );
}

/** Serves a tree's commands on stdin and stdout, until the client leaves or the run is interrupted. */
export async function serve(run: Run, root: Level, selection: Selection): Promise<void> {
  // First: a command that prints while it is imported would break the protocol.
  const writeMessage = lazy.results().claimStdout(run);
  const program = ownProgram();
  const sdk = await loadSdk();
  const tools = await listTools(run, root, selection);
  const version =
    (typeof root.version === "function" ? await root.version() : root.version) ?? "0.0.0";
  const { name, description } = root.command.meta;

  const closing = new AbortController();
  const calls = new Set<Promise<unknown>>();
  const handle = createHandler(run, program, sdk);
  const handleUntilClosing: Handler = (call, sent) => {
    const answer = handle(
      { ...call, signal: AbortSignal.any([closing.signal, call.signal]) },
      sent,
    );
    calls.add(answer);
    return answer.finally(() => calls.delete(answer));
  };
  const createServer = () => {
    const server = new sdk.Server(
      { name, version },
      { capabilities: { tools: {} }, ...(description && { instructions: description }) },
    );
    addTools(sdk, server, tools, handleUntilClosing);
    return server;
  };

  const transport = new StdioTransport<ReturnType<Sdk["parseJSONRPCMessage"]>>(writeMessage, sdk);
  const onerror = (error: Error) =>
    lazy.render().warn(run.info, () => echo(error.message, MOST_ERROR_BYTES));
  const connection = sdk.serveStdio(createServer, { transport, onerror });
  const signal = run.abortSignal();
  const interrupted = new Promise<void>((resolve) =>
    signal.aborted ? resolve() : signal.addEventListener("abort", () => resolve()),
  );
  const stopped = Promise.race([transport.broken, interrupted]);
  const error = await Promise.race([transport.inputEnded, stopped]);
  if (!isHungUp(descriptors.results)) await within(FINISH_MS, transport.drained(), stopped);
  closing.abort();
  await Promise.all(calls);
  await within(FLUSH_MS, transport.drained(), transport.broken);
  await connection.close();
  exitSoonAfter(run);
  // A client that has left is no failure of the server's.
  const { code } = Object(error) as { code?: string };
  if (error && code !== "EPIPE" && code !== "ECONNRESET") throw error;
}
