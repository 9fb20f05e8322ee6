import { startScan } from "../core/argv/scan.js";
import type { Level } from "../core/command/level.js";
import { loadChild } from "../core/command/load.js";
import { redact, secretsOf } from "../core/render/secrets.js";
import { echo } from "../core/render/text.js";
import { CliError, UsageError } from "../errors.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { runChosen } from "../runtime/main/execute.js";
import type { Collector } from "../runtime/results/deliver.js";
import { onProgress } from "../system/host/progress.js";
import { emptyStdin } from "../system/process/empty-stdin.js";
import { listen } from "../system/process/listeners.js";
import { CALL_VARIABLE, type CallRequest, sendEvent, VERSION } from "./channel.js";
import { inputsOf } from "./inputs.js";
import { MOST_BYTES } from "./limits.js";
import { throttledProgress } from "./progress.js";
import { text } from "./text.js";

// Each call is the server's own command line again, in a new process, which runs one command.

/** The server's `VERSION`, if this process was started for a call. */
export function serverVersion({ info }: Run): string | undefined {
  const value = info.host.env[CALL_VARIABLE] ?? "";
  const prefix = `${process.ppid}:`;
  // A descendant of a call inherits the variable, but has another parent.
  return value.startsWith(prefix) ? value.slice(prefix.length) : undefined;
}

/** Sends the result to the server, as one JSON value. */
function collectorFor(marker: string): Collector {
  const parts: string[] = [];
  let size = 0;
  return {
    add(json) {
      size += Buffer.byteLength(json) + 1;
      if (size > MOST_BYTES) throw new CliError(text().mcpResultTooLarge(MOST_BYTES));
      parts.push(json);
    },
    async finish(isStream) {
      const json = isStream ? `[${parts.join(",")}]` : (parts[0] ?? "null");
      sendEvent(marker, { kind: "result", json });
    },
  };
}

/**
 * The command that the client was told of, or `undefined` if an upgrade has removed or changed it.
 * A command that only read when it was listed must not destroy now.
 */
async function leafOf(root: Level, { path, effect }: CallRequest): Promise<Level | undefined> {
  let leaf = root;
  for (const key of path) {
    if (!Object.hasOwn(leaf.command.commands ?? {}, key)) return undefined;
    leaf = await loadChild(leaf, key);
  }
  const { run, meta } = leaf.command;
  return run && meta.effect === effect && !meta.hidden ? leaf : undefined;
}

/** Tells the server of progress, and of secrets that only this run knows, such as a fetched token. */
function reportToServer({ info }: Run, { marker, wantsProgress }: CallRequest): void {
  const progress = throttledProgress((message) =>
    sendEvent(marker, {
      kind: "progress",
      message: redact(Bun.stripANSI(message), secretsOf(info)),
    }),
  );
  if (wantsProgress) onProgress(progress.listener);
  listen("exit", () => {
    progress.flush();
    sendEvent(marker, { kind: "secrets", secrets: secretsOf(info) });
  });
}

/** Runs the command that a call asks for, as the rest of this run. */
export async function runCall(run: Run, root: Level): Promise<void> {
  if (serverVersion(run) !== VERSION) throw new CliError(text().mcpRestart);
  const request: CallRequest = await Bun.file(0).json();
  emptyStdin();
  const leaf = await leafOf(root, request);
  if (!leaf)
    throw new CliError(text().mcpCommandChanged(request.path.join(" ") || root.path.join(" ")));
  // The client has asked its user, by the tool's hints, and the server was told to allow it.
  const scan = startScan(
    [],
    Object.assign(run.info.builtins, { "no-input": true, yes: true } as const),
  );
  // Stdout is the call's result, so displays stay off it.
  const { options } = run.info;
  Object.assign(run.info, { options: { ...options, prompts: { output: "stderr" } } });
  // The options that the server itself was started with hold for every call.
  for (const [arg, tokens] of run.scan?.given ?? [])
    if (leaf.all.includes(arg)) scan.given.set(arg, tokens);
  run.leaf = leaf;

  const known = inputsOf(leaf);
  sendEvent(request.marker, { kind: "started", inputKeys: [...known.keys()] });
  for (const [key, tokens] of request.inputs) {
    const arg = known.get(key);
    if (!arg) throw new UsageError(text().mcpUnknownInput(echo(key)));
    if (tokens.length > 1 && !arg.spec.variadic) throw new CliError(text().mcpRestart);
    scan.given.set(arg, tokens);
    scan.untrusted = new Set(scan.untrusted).add(arg);
  }
  reportToServer(run, request);
  await runChosen(run, leaf, scan, { collector: collectorFor(request.marker) });
}
