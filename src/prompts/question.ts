import type { Readable } from "node:stream";
import type { CommonOptions } from "@clack/prompts";
import { echo } from "../core/render/text.js";
import { CancelledError, CliError, UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { messagesOf } from "../messages/core.js";
import { currentRun, currentRunInfo, primaryRunOf } from "../runtime/lifecycle/current.js";
import { drawnStream, isStdinTaken, type Takes, takeTurn } from "../runtime/terminal/index.js";
import { realHost } from "../system/host/host.js";
import { whyNotInteractive } from "../system/host/interactive.js";
import type { RunInfo } from "../system/host/run-info.js";
import { shared } from "../system/host/shared.js";
import { type Release, releaseAll } from "../system/process/hold.js";
import { listenToInput, shareKeypress } from "../system/process/stdin.js";
import { closeFrameIfCancelled, forgetFrame } from "./cancel.js";
import { DrawnPrompt } from "./drawn-prompt.js";
import { questions } from "./gap.js";
import { CANCELLED } from "./widgets/widget.js";

/** The options that every prompt has. */
export interface QuestionOptions extends CommonOptions {
  message: string;
}

/** One of clack's prompts, or a widget of the kit. It gives a symbol if it is cancelled. */
export type Prompt<Options, Value> = (options: Options) => Promise<Value | symbol>;

const CTRL_C = "\x03";
const CTRL_D = "\x04";

/** Two prompts at once would both read every key, so each waits for the one before. */
const queue = shared<{ last: Promise<unknown> }>("questions", { last: Promise.resolve() });

/** Whether a prompt draws on the terminal: the author gave no stream, or another name for it. */
function drawsOnTerminal({ output }: QuestionOptions): boolean {
  if (!realHost.isTerminal(drawnStream())) return false;
  return !output || [process.stderr, process.stdout].some((it) => it.isTTY && it === output);
}

/** Whether a prompt reads the terminal, likewise. */
function readsTerminal({ input }: QuestionOptions): boolean {
  return realHost.isTerminal(0) && (!input || input === process.stdin);
}

/** Whether a prompt gave a cancel symbol. Each copy of clack has its own. */
function isCancelled(answer: unknown): boolean {
  return (
    answer === CANCELLED || (typeof answer === "symbol" && answer.description === "clack:cancel")
  );
}

/**
 * Closes the prompt that has just started to listen to `input`. Given only an abort signal, clack
 * would leave its frame looking open. So it is first sent the key that cancels, if `input` is ours.
 */
function closerFor(input: Readable, isOurs: boolean, abort: () => void): () => void {
  const listener = input.listeners("keypress").at(-1);
  const isOpen = () => input.listeners("keypress").some((each) => each === listener);
  return () => {
    if (isOurs && isOpen()) listener?.(undefined, { sequence: CTRL_C });
    // Clack ignores keys while it validates.
    if (isOpen()) abort();
  };
}

async function draw<Options extends QuestionOptions, Value>(
  prompt: Prompt<Options, Value>,
  options: Options,
  takes: Takes,
  stop: AbortController,
): Promise<Value | symbol> {
  const signal = options.signal ? AbortSignal.any([stop.signal, options.signal]) : stop.signal;
  if (signal.aborted) return CANCELLED;
  const cancel = () => stop.abort();
  const isOnScreen = drawsOnTerminal(options);
  const turn = takeTurn({
    reader: isOnScreen ? (write) => new DrawnPrompt(write) : undefined,
    takes: readsTerminal(options) ? takes : undefined,
    onHangUp() {
      // That ends the run, even if the signal for a closed terminal never comes.
      const primaryRun = primaryRunOf(realHost);
      if (primaryRun) lazy.stdio().handleSignal(primaryRun, "SIGHUP");
      cancel();
    },
  });
  const input = turn.input ?? options.input ?? process.stdin;
  const output = isOnScreen ? turn.output : (options.output ?? turn.output);
  const onKey = (char: unknown, key: unknown) => {
    // Clack would wait for ever once Ctrl-D on an empty line, or Ctrl-C during a check, has paused
    // its input.
    if ((char === CTRL_D || char === CTRL_C) && input.isPaused()) cancel();
    // A program may listen for keys of its own during a prompt.
    if (turn.input) shareKeypress(char, key);
  };
  // Clack never removes its abort listener, so it gets a signal that is cut off afterwards.
  const own = new AbortController();
  let forward = () => {};
  let stopListening: Release | undefined;
  try {
    const asked = prompt({ ...options, input, output, signal: own.signal });
    turn.watch();
    forward = closerFor(input, input === turn.input, () => own.abort());
    signal.addEventListener("abort", forward);
    stopListening = releaseAll([
      listenToInput(input, "end", cancel),
      listenToInput(input, "keypress", onKey),
    ]);
    const answer = await asked;
    signal.removeEventListener("abort", forward);
    if (isCancelled(answer)) return answer;
    await turn.absorbEnter(stop.signal);
    return stop.signal.aborted ? CANCELLED : answer;
  } finally {
    signal.removeEventListener("abort", forward);
    stopListening?.();
    turn.end();
  }
}

function whyNotAskable(info: RunInfo): ReturnType<typeof whyNotInteractive> | "stdinTaken" {
  const obstacle = whyNotInteractive(info);
  return obstacle ?? (!info.host.answer && isStdinTaken() ? "stdinTaken" : undefined);
}

/** Asks with a prompt, as part of the current run. */
export async function question<Options extends QuestionOptions, Value>(
  prompt: Prompt<Options, Value>,
  options: Options,
  takes: Takes,
): Promise<Exclude<Value, symbol>> {
  const info = currentRunInfo();
  const { host } = info;
  const run = currentRun();
  const m = messagesOf(info);
  const obstacle = options.input ? undefined : whyNotAskable(info);
  if (obstacle) {
    const message = m.cannotAsk(echo(Bun.stripANSI(options.message), 200), m[obstacle]);
    // Once a hook has run it is too late for a usage error, which promises that nothing was done.
    const error = run?.frames.length ? new CliError(message) : new UsageError(message);
    throw Object.assign(error, { code: "CANNOT_ASK" });
  }
  if (run?.ending.signal || run?.ending.phase === "unwinding")
    throw new CancelledError(m.cancelled);

  forgetFrame();
  questions.count++;
  const stop = new AbortController();
  const undisplay = run?.screen.add(() => stop.abort());
  try {
    let answer: unknown;
    if (host.answer) {
      answer = await host.answer(options);
    } else {
      const turn = queue.last.then(() => draw(prompt, options, takes, stop));
      queue.last = turn.catch(() => {});
      answer = await turn;
    }
    closeFrameIfCancelled(!isCancelled(answer));
    if (isCancelled(answer)) throw new CancelledError(m.cancelled);
    return answer as Exclude<Value, symbol>;
  } finally {
    undisplay?.();
  }
}
