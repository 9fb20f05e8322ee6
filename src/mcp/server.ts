import type { Level } from "../command/level.js";
import { CliError } from "../errors.js";
import { lazy } from "../lazy.js";
import type { Run } from "../lifecycle/run.js";
import { type Answer, callTool } from "./call.js";
import { text } from "./text.js";
import { listTools, type Selection } from "./tools.js";

const PACKAGE = "@modelcontextprotocol/server";
/** The most calls that run at once. Any more wait their turn. */
const MOST_CALLS = 8;

/** The optional peer. In a `try`, a bundler too lets it be missing. */
async function loadSdk() {
  try {
    // biome-ignore lint/suspicious/noTsIgnore: a program that is type-checked may not have it
    // @ts-ignore
    return {
      ...(await import("@modelcontextprotocol/server")),
      ...(await import("@modelcontextprotocol/server/stdio")),
    };
  } catch (cause) {
    const isMissing = String((cause as Error)?.message).includes(PACKAGE);
    throw new CliError(text().mcpNotInstalled(PACKAGE), {
      hint: text().mcpInstallHint(PACKAGE),
      ...(!isMissing && { cause }),
    });
  }
}

/** Lets a number of tasks run at once, and the others in their order. */
function limiter(limit: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < limit) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

/** Serves a tree's commands on stdin and stdout, until the client leaves or the run is interrupted. */
export async function serve(run: Run, root: Level, selection: Selection): Promise<void> {
  // First: a command that prints while it is imported would break the protocol.
  const writeMessage = lazy.results().claimStdout(run);
  const sdk = await loadSdk();
  const tools = await listTools(run, root, selection);
  const version =
    (typeof root.version === "function" ? await root.version() : root.version) ?? "0.0.0";
  const { name, description } = root.command.meta;

  const closing = new AbortController();
  const calls = new Set<Promise<unknown>>();
  const inTurn = limiter(MOST_CALLS);
  const createServer = () => {
    const server = new sdk.McpServer(
      { name, version },
      description ? { instructions: description } : {},
    );
    for (const tool of tools) {
      const config = {
        description: tool.description,
        inputSchema: sdk.fromJsonSchema(tool.inputSchema),
        ...(tool.outputSchema && { outputSchema: sdk.fromJsonSchema(tool.outputSchema) }),
        annotations: tool.annotations,
      };
      server.registerTool(
        tool.name,
        config,
        (inputs: unknown, context: { mcpReq: { signal: AbortSignal } }): Promise<Answer> => {
          const signal = AbortSignal.any([closing.signal, context.mcpReq.signal]);
          const call = inTurn(() => callTool(run, tool, inputs as Record<string, unknown>, signal));
          const settled: Promise<unknown> = call.catch(() => {}).then(() => calls.delete(settled));
          calls.add(settled);
          return call;
        },
      );
    }
    return server;
  };

  const stop = () => closing.abort();
  const closed = new Promise((resolve) => closing.signal.addEventListener("abort", resolve));
  const output = new (process.getBuiltinModule("node:stream").Writable)({
    decodeStrings: false,
    write: (chunk: string, _encoding, done) =>
      void Promise.try(writeMessage, chunk).then(() => done(), done),
  });
  output.on("error", stop);
  process.stdin.on("end", stop).on("close", stop).on("error", stop);
  run.abortSignal().addEventListener("abort", stop);
  const transport = new sdk.StdioServerTransport(process.stdin, output);
  const onerror = (error: Error) => lazy.output().warn(run.settings, () => error.message);
  const handle = sdk.serveStdio(createServer, { transport, onerror });
  // It gives up by itself on a message that is too long.
  const { onclose } = transport;
  transport.onclose = () => [onclose?.(), stop()];
  if (!run.abortSignal().aborted) await closed;
  await Promise.all(calls);
  await handle.close();
  process.stdin.destroy();
}
