import { CANCEL_SYMBOL, type CommonOptions, isCancel } from "@clack/prompts";
import { CancelledError, CliError, UsageError } from "../errors.js";
import { whyNotInteractive } from "../host/interactive.js";
import { type Keyboard, OUR_PROMPT } from "../host/keyboard.js";
import { currentRun, currentSettings } from "../lifecycle/current.js";
import { messagesOf } from "../messages/core.js";
import { echo } from "../output/text.js";
import { screen } from "../terminal/index.js";

/** The options that every prompt has. */
export interface QuestionOptions extends CommonOptions {
  message: string;
}

type Widget<Options, Value> = (options: Options) => Promise<Value | symbol>;

/** Two prompts at once would both read every key, so each waits for the one before. */
let previous: Promise<unknown> = Promise.resolve();

async function draw<Options extends QuestionOptions, Value>(
  widget: Widget<Options, Value>,
  options: Options,
  stop: AbortController,
): Promise<Value | symbol> {
  const input = (options.input ?? process.stdin) as Keyboard;
  const signal = options.signal ? AbortSignal.any([stop.signal, options.signal]) : stop.signal;
  if (signal.aborted) return CANCEL_SYMBOL;
  // Clack would wait for ever once its input ends, or Ctrl-D on an empty line has paused it.
  const cancel = () => stop.abort();
  const onKey = (char: unknown) => char === "\x04" && input.isPaused() && cancel();
  // Clack never removes its abort listener, so it gets a signal that is cut off afterwards.
  const own = new AbortController();
  const forward = () => own.abort();
  signal.addEventListener("abort", forward);
  input[OUR_PROMPT] = true;
  try {
    const answer = widget({ output: screen(), ...options, signal: own.signal });
    input.on("end", cancel).on("keypress", onKey);
    return await answer;
  } finally {
    signal.removeEventListener("abort", forward);
    input.off("end", cancel).off("keypress", onKey);
    delete input[OUR_PROMPT];
  }
}

/** Asks with one of clack's prompts, as part of the current run. */
export async function question<Options extends QuestionOptions, Value>(
  widget: Widget<Options, Value>,
  options: Options,
): Promise<Exclude<Value, symbol>> {
  const settings = currentSettings();
  const { host } = settings;
  const run = currentRun();
  const m = messagesOf(settings);
  const obstacle = options.input ? undefined : whyNotInteractive(settings);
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
      const turn = previous.then(() => draw(widget, options, stop));
      previous = turn.catch(() => {});
      answer = await turn;
    }
    if (isCancel(answer)) throw new CancelledError(m.cancelled);
    return answer as Exclude<Value, symbol>;
  } finally {
    undisplay?.();
  }
}
