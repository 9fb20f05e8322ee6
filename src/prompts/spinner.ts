import type * as Clack from "@clack/prompts";
import { messagesOf } from "../messages/core.js";
import { currentRun, currentRunInfo } from "../runtime/lifecycle/current.js";
import { type LiveLine, liveLine, screen } from "../runtime/terminal/index.js";
import { reportProgress } from "../system/host/progress.js";
import { clackSettings } from "./clack/choose.js";
import { displayColors, isAnimated, isSilenced } from "./displays.js";
import { type Gap, openGap } from "./gap.js";
import { S_BAR, S_STEP_CANCEL, S_STEP_ERROR, S_STEP_SUBMIT, unicode } from "./symbols.js";

// Clack's spinner is not used: it takes stdin, even when that is the program's data, swallows
// SIGTERM, and answers Ctrl-C with `process.exit(0)`. This one only draws, so Ctrl-C stays a signal.

function elapsedSince(start: number): string {
  const seconds = Math.floor((performance.now() - start) / 1000);
  return seconds < 60 ? `[${seconds}s]` : `[${Math.floor(seconds / 60)}m ${seconds % 60}s]`;
}

/** Where a bar cannot be animated, it prints a line for each of this many parts of its work. */
const PRINTED_PARTS = 4;
/** It also prints after this long, so that a slow job's log shows that it is alive. */
const LONGEST_SILENCE_MS = 30_000;

/**
 * `prefix` is drawn before the message while it is animated. While it is not, `isDue` says whether
 * a new message is printed.
 */
function createSpinner(
  options: Clack.SpinnerOptions,
  prefix = () => "",
  isDue = () => true,
): Clack.SpinnerResult {
  const { frames = unicode ? [..."◒◐◓◑"] : [..."•oO0"], delay } = options;
  const { styleFrame = displayColors().magenta, output = screen(), signal } = options;
  const isQuiet = isSilenced(options);
  const animates = !isQuiet && isAnimated(options);
  let text = "";
  let startedAt = 0;
  let isCancelled = false;
  let line: LiveLine | undefined;
  let gap: Gap | undefined;
  let release: (() => void) | undefined;

  const timed = (message: string) =>
    options.indicator === "timer" ? `${message} ${elapsedSince(startedAt)}` : message;

  const render = (tick: number) => {
    const dots = options.indicator === "timer" ? "" : ".".repeat((tick >> 3) % 4);
    // The animated dots stand in for any that end the message.
    const message = timed(text.replace(/\.+$/, ""));
    return `${styleFrame(frames[tick % frames.length] ?? "")}  ${prefix()}${message}${dots}`;
  };

  const finish = (symbol: string, last: string | null) => {
    if (!release) return;
    release();
    release = undefined;
    gap?.release();
    if (line) line.finish(last === null ? null : `${symbol}  ${timed(last)}`);
    else if (last) output.write(`${timed(last)}\n`);
  };
  const stop = (last = "") => finish(displayColors().green(S_STEP_SUBMIT), isQuiet ? null : last);
  const error = (last = "") => finish(displayColors().red(S_STEP_ERROR), last);
  const cancel = (last = "") => {
    isCancelled ||= release !== undefined;
    finish(displayColors().red(S_STEP_CANCEL), last);
  };
  const interrupt = () => {
    if (!release) return;
    cancel(options.cancelMessage ?? messagesOf(currentRunInfo()).progressStopped);
    options.onCancel?.();
  };

  const start = (first = "") => {
    finish("", null);
    const run = currentRun();
    text = first;
    reportProgress(text);
    startedAt = performance.now();
    isCancelled = false;
    const undisplay = run?.screen.add(() => {
      const { outcome, signal } = run.ending;
      if (signal) interrupt();
      else if (isQuiet) stop();
      else if (outcome.kind === "error" || (outcome.kind === "exit" && outcome.code))
        error(options.errorMessage ?? messagesOf(currentRunInfo()).progressFailed);
      else stop(animates ? text : "");
    });
    signal?.addEventListener("abort", interrupt);
    release = () => {
      undisplay?.();
      signal?.removeEventListener("abort", interrupt);
    };
    if (animates) {
      const hasGuide = options.withGuide ?? clackSettings().withGuide;
      const bar = displayColors().gray(S_BAR);
      const summary = () => text && `${bar}  ${text}`;
      if (hasGuide && options.output) output.write(`${bar}\n`);
      gap = hasGuide && !options.output ? openGap(bar, output) : undefined;
      line = liveLine(render, { delay, summary, output: options.output, above: gap?.lines });
      gap?.watch();
    } else if (text && !isQuiet) {
      output.write(`${text}\n`);
    }
    if (signal?.aborted) interrupt();
  };

  return {
    start,
    stop,
    cancel,
    error,
    clear: () => finish("", null),
    message(next = "") {
      const isPrinted = release && !animates && !isQuiet;
      if (isPrinted && next && next !== text && isDue()) output.write(`${next}\n`);
      if (release && next !== text) reportProgress(next);
      text = next;
    },
    get isCancelled() {
      return isCancelled;
    },
  };
}

export function spinner(options: Clack.SpinnerOptions = {}): Clack.SpinnerResult {
  return createSpinner(options);
}

export function progress(options: Clack.ProgressOptions = {}): Clack.ProgressResult {
  const { style = "heavy", max = 100, size = 40 } = options;
  const char = (unicode ? "─━█" : "-=#").charAt(["light", "heavy", "block"].indexOf(style));
  let done = 0;
  let printed = { part: 0, at: performance.now() };
  const isDue = () => {
    const part = Math.floor(Math.min(done / Math.max(max, 1), 1) * PRINTED_PARTS);
    const at = performance.now();
    if (part <= printed.part && at - printed.at < LONGEST_SILENCE_MS) return false;
    printed = { part, at };
    return true;
  };
  const drawBar = () => {
    const cells = Math.max(size, 1);
    const filled = Math.floor(Math.min(Math.max(done / Math.max(max, 1), 0), 1) * cells);
    const [left, right] = [char.repeat(filled), char.repeat(cells - filled)];
    return `${displayColors().magenta(left)}${displayColors().dim(right)} `;
  };
  const bar = createSpinner(options, drawBar, isDue);
  return Object.assign(bar, {
    advance(step = 1, text?: string) {
      done += step;
      if (text !== undefined) bar.message(text);
      reportProgress(undefined, done, max);
    },
  });
}

export const tasks: typeof Clack.tasks = async (list, options) => {
  const run = currentRun();
  const phase = run?.ending.phase;
  for (const { title, task, enabled } of list) {
    if (enabled === false) continue;
    options?.signal?.throwIfAborted();
    if (run?.ending.phase !== phase) run?.abortSignal().throwIfAborted();
    const step = createSpinner(options ?? {});
    step.start(title);
    try {
      step.stop((await task(step.message)) || title);
    } catch (error) {
      step.error(`${messagesOf(currentRunInfo()).progressFailed}: ${title}`);
      throw error;
    }
  }
};
