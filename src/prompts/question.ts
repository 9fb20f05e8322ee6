import { CANCEL_SYMBOL, type CommonOptions, isCancel } from "@clack/prompts";
import { CancelledError, CliError, UsageError } from "../errors.js";
import { hosts } from "../host/host.js";
import { whyNotInteractive } from "../host/interactive.js";
import type { Settings } from "../host/settings.js";
import { currentRun, currentSettings, primaryRunOf } from "../lifecycle/current.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import { messagesOf } from "../messages/core.js";
import { echo } from "../output/text.js";
import { isStdinTaken, type Takes, takeTurn } from "../terminal/index.js";
import { DrawnPrompt } from "./drawn-prompt.js";

/** The options that every prompt has. */
export interface QuestionOptions extends CommonOptions {
  message: string;
}

type Widget<Options, Value> = (options: Options) => Promise<Value | symbol>;

/** Two prompts at once would both read every key, so each waits for the one before. */
let previous: Promise<unknown> = Promise.resolve();

/** Whether an author's stream is none at all, or only another name for the terminal. */
function isTerminal(stream: unknown, ...names: { isTTY: boolean }[]): boolean {
  return names.some((name) => name.isTTY && (stream ?? name) === name);
}

/** The terminal has closed, which ends the run even if the signal for that never comes. */
function hangUp(): void {
  const primaryRun = primaryRunOf(hosts.real);
  if (primaryRun) handleSignal(primaryRun, "SIGHUP");
}

async function draw<Options extends QuestionOptions, Value>(
  widget: Widget<Options, Value>,
  options: Options,
  takes: Takes,
  stop: AbortController,
): Promise<Value | symbol> {
  const signal = options.signal ? AbortSignal.any([stop.signal, options.signal]) : stop.signal;
  if (signal.aborted) return CANCEL_SYMBOL;
  const cancel = () => stop.abort();
  const isOnScreen =
    process.stderr.isTTY && isTerminal(options.output, process.stderr, process.stdout);
  const turn = takeTurn({
    reader: isOnScreen ? (write) => new DrawnPrompt(write) : undefined,
    takes: isTerminal(options.input, process.stdin) ? takes : undefined,
    onHangUp() {
      hangUp();
      cancel();
    },
  });
  const input = turn.input ?? options.input ?? process.stdin;
  const output = isOnScreen ? turn.output : (options.output ?? turn.output);
  const onKey = (char: unknown, key: unknown) => {
    // Clack would wait for ever once Ctrl-D on an empty line has paused its input.
    if (char === "\x04" && input.isPaused()) cancel();
    // A program may listen for keys of its own during a prompt.
    if (turn.input) process.stdin.emit("keypress", char, key);
  };
  // Clack never removes its abort listener, so it gets a signal that is cut off afterwards.
  const own = new AbortController();
  const forward = () => own.abort();
  signal.addEventListener("abort", forward);
  try {
    const asked = widget({ ...options, input, output, signal: own.signal });
    input.on("end", cancel).on("keypress", onKey);
    const answer = await asked;
    signal.removeEventListener("abort", forward);
    if (isCancel(answer)) return answer;
    await turn.absorbEnter(stop.signal);
    return stop.signal.aborted ? CANCEL_SYMBOL : answer;
  } finally {
    signal.removeEventListener("abort", forward);
    input.off("end", cancel).off("keypress", onKey);
    turn.end();
  }
}

function whyNotAskable(settings: Settings): ReturnType<typeof whyNotInteractive> | "stdinTaken" {
  const obstacle = whyNotInteractive(settings);
  return obstacle ?? (!settings.host.answer && isStdinTaken() ? "stdinTaken" : undefined);
}

/** Asks with one of clack's prompts, as part of the current run. */
export async function question<Options extends QuestionOptions, Value>(
  widget: Widget<Options, Value>,
  options: Options,
  takes: Takes,
): Promise<Exclude<Value, symbol>> {
  const settings = currentSettings();
  const { host } = settings;
  const run = currentRun();
  const m = messagesOf(settings);
  const obstacle = options.input ? undefined : whyNotAskable(settings);
  if (obstacle) {
    const message = m.cannotAsk(echo(Bun.stripANSI(options.message), 200), m[obstacle]);
    // Once a hook has run it is too late for a usage error, which promises that nothing was done.
    const error = run?.frames.length ? new CliError(message) : new UsageError(message);
    throw Object.assign(error, { code: "CANNOT_ASK" });
  }
  if (run?.ending.signal || run?.ending.phase === "unwinding")
    throw new CancelledError(m.cancelled);

  const stop = new AbortController();
  const undisplay = run?.screen.add(() => stop.abort());
  try {
    let answer: unknown;
    if (host.answer) {
      answer = await host.answer(options);
    } else {
      const turn = previous.then(() => draw(widget, options, takes, stop));
      previous = turn.catch(() => {});
      answer = await turn;
    }
    if (isCancel(answer)) throw new CancelledError(m.cancelled);
    return answer as Exclude<Value, symbol>;
  } finally {
    undisplay?.();
  }
}
