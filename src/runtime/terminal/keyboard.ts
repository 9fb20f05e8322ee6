import type { Readable } from "node:stream";
import { promptMessages } from "../../messages/prompts.js";
import { translate } from "../../messages/translate.js";
import { terminalUses } from "../../system/host/terminal-use.js";
import { type Release, releaseAll } from "../../system/process/hold.js";
import { listen } from "../../system/process/listeners.js";
import { canSuspend } from "../../system/process/suspend.js";
import { currentRunInfo } from "../lifecycle/current.js";
import { isUsedByChild } from "./children.js";
import { MARK_PASTES, SHOW_CURSOR, UNMARK_PASTES } from "./codes.js";
import { drawnStream, writeTo } from "./device.js";
import { newKeyStream } from "./key-stream.js";
import { terminalManager } from "./manager.js";
import { canRedraw, sizeOf } from "./output.js";
import { type Input, isOneKey, isPasteOpen, readBurst, type Takes } from "./paste.js";
import type { ReaderView } from "./reader.js";
import { readStdin } from "./stdin.js";
import { isInBackground, signalJob } from "./tty.js";

/**
 * How long input must pause before a burst counts as complete: for a short burst, for a long burst,
 * and inside an unfinished paste.
 */
const QUIET_MS = { short: 15, long: 100, paste: 2000 };
const LONG_BURST = 256;
/**
 * Text of this length or more is inserted as a single key, because each key redraws the whole
 * prompt.
 */
const LONG_TEXT = 32;
/**
 * How long after a one-letter answer, such as "y", an Enter still counts as part of that answer.
 */
const HABIT_MS = 500;
/**
 * How long a background job runs before it stops itself again. This gives it time to handle the
 * signal from `kill %1`.
 */
const BACKGROUND_MS = 100;
/** A SIGCONT that comes this soon after resuming belongs to a Ctrl-Z that is already dealt with. */
const CONTINUE_MS = 500;
const CTRL_C = "\x03";
const CTRL_Z = "\x1a";

/** The open keyboards, oldest first. Only the last keyboard reads stdin. */
const keyboards: Keyboard[] = [];
/**
 * Input meant for the next question, typed while the previous question was still waiting for an
 * Enter.
 */
let typedAhead = { text: "", at: 0 };

function refusalOf(input: Input): string {
  const m = translate(promptMessages, currentRunInfo().options.messages);
  const other = input.kind === "notText" ? m.pasteNotWanted : m.pasteHasControls;
  const text = input.kind === "tooManyLines" ? m.pasteHasLines(input.lines) : other;
  return `${Bun.wrapAnsi(text, sizeOf(terminalManager.surface).columns)}\n`;
}

/** Delivers key presses to one prompt or REPL line. It also handles pastes and job control. */
export class Keyboard {
  /** Give this to readline in place of stdin. */
  readonly input: Readable = newKeyStream();
  private readonly takes: Takes;
  private readonly view: ReaderView | undefined;
  private readonly onHangUp: () => void;
  private readonly stopListening: Release;
  private stopReading: Release | undefined;
  private untrapStop: Release | undefined;
  private burst = "";
  private burstTimer: Timer | undefined;
  private backgroundTimer: Timer | undefined;
  private resumedAt = -Infinity;
  private lastKey = "";
  /**
   * Set once the prompt has its answer. Input then goes to this function, and not to the prompt.
   */
  private afterAnswer: ((burst: string) => void) | undefined;

  constructor(takes: Takes, view: ReaderView | undefined, onHangUp: () => void) {
    this.takes = takes;
    this.view = view;
    this.onHangUp = onHangUp;
    keyboards.push(this);
    for (const keyboard of keyboards) keyboard.sync();
    terminalUses.watchers.add(this.sync);
    this.stopListening = releaseAll([
      listen("SIGCONT", this.onContinue),
      listen("exit", this.close),
    ]);
    if (typedAhead.text && performance.now() - typedAhead.at < HABIT_MS) {
      this.burst = typedAhead.text;
      this.burstTimer = setTimeout(this.endBurst, QUIET_MS.short);
    }
    typedAhead.text = "";
  }

  /**
   * Waits briefly after a one-letter answer. Many people follow "y" with Enter, or type the whole
   * word first. Those keys are discarded here, so that they neither answer the next question nor
   * reach the shell.
   */
  async absorbEnter(signal: AbortSignal): Promise<void> {
    if (this.takes !== "keys" || this.lastKey === "\r" || signal.aborted) return;
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, HABIT_MS);
    const end = () => resolve();
    let word = this.lastKey;
    signal.addEventListener("abort", end);
    this.afterAnswer = (burst) => {
      word += burst;
      if (burst.includes(CTRL_C)) {
        // SIGINT aborts `signal`, which ends the wait before the program can act on the answer.
        this.endReading();
        signalJob("SIGINT");
      } else if (/^(?:yes?|no)$/i.test(word)) {
        timer.refresh();
      } else {
        const isHabit = /^(?:yes?|no|.)[\r\n]+$/i.test(word);
        if (!isHabit) typedAhead = { text: burst, at: performance.now() };
        resolve();
      }
    };
    await promise;
    clearTimeout(timer);
    signal.removeEventListener("abort", end);
  }

  /** Leaves the terminal and stdin as they were found. */
  readonly close = (): void => {
    if (!keyboards.includes(this)) return;
    keyboards.splice(keyboards.indexOf(this), 1);
    clearTimeout(this.burstTimer);
    clearTimeout(this.backgroundTimer);
    terminalUses.watchers.delete(this.sync);
    this.stopListening();
    this.endReading();
    keyboards.at(-1)?.sync();
  };

  /**
   * Starts or stops reading stdin. It reads unless the process is in the background, an interactive
   * child is running, or a newer keyboard is open.
   */
  private readonly sync = (): void => {
    const isBehind = isInBackground();
    if (isBehind || isUsedByChild("interactive") || keyboards.at(-1) !== this) this.endReading();
    else this.startReading();
    clearTimeout(this.backgroundTimer);
    if (!isBehind) return;
    // Stop the job with SIGTTIN, as the system does to any background job that reads the terminal.
    this.backgroundTimer = setTimeout(() => {
      if (isInBackground()) signalJob("SIGTTIN");
      this.resume();
    }, BACKGROUND_MS);
  };

  private startReading(): void {
    if (this.stopReading) return;
    this.stopReading = readStdin((text) => this.gather(text), this.onHangUp);
    if (canRedraw()) terminalManager.surface.write(MARK_PASTES);
    if (canSuspend()) this.untrapStop = listen("SIGTSTP", this.onStop);
  }

  private endReading(): void {
    if (!this.stopReading) return;
    this.untrapStop?.();
    if (canRedraw()) terminalManager.surface.write(UNMARK_PASTES + SHOW_CURSOR);
    this.stopReading();
    this.stopReading = undefined;
  }

  private gather(text: string): void {
    this.burst += text;
    clearTimeout(this.burstTimer);
    if (isOneKey(this.burst)) {
      this.endBurst();
      return;
    }
    const size = this.burst.length > LONG_BURST ? "long" : "short";
    this.burstTimer = setTimeout(this.endBurst, QUIET_MS[isPasteOpen(this.burst) ? "paste" : size]);
  }

  private readonly endBurst = (): void => {
    const { burst } = this;
    this.burst = "";
    terminalManager.resumeDrawing();
    if (this.afterAnswer && burst !== CTRL_Z) {
      this.afterAnswer(burst);
      return;
    }
    for (const input of readBurst(burst, this.takes)) {
      if (input.kind === "keys") this.press(input.text);
      else if (input.kind === "text") this.insert(input.text);
      else return void writeTo(drawnStream(), refusalOf(input));
    }
  };

  private press(text: string): void {
    const [keys = "", ...afterStop] = text.split(CTRL_Z);
    this.lastKey = keys.at(-1) ?? this.lastKey;
    if (keys) this.input.emit("data", keys);
    if (afterStop.length > 0 && canSuspend()) this.suspend(() => signalJob("SIGTSTP"));
  }

  /**
   * Inserts text as key presses that have no name. Such a key is inserted literally, whereas a
   * named Tab or Enter would be acted on.
   */
  private insert(text: string): void {
    const key = (sequence: string, name?: string) =>
      this.input.emit("keypress", name ? undefined : sequence, { sequence, name });
    if (this.takes !== "lines" && text.length >= LONG_TEXT) {
      key(text);
      return;
    }
    // Clack's editor of several lines moves its cursor by one unit for each key.
    for (const unit of this.takes === "lines" ? text.split("") : text) {
      key(unit === "\t" && this.takes === "lines" ? "\t " : unit);
      // A Tab alone would move clack's focus to the submit button. So the Tab was sent with a
      // space, which is deleted here.
      if (unit === "\t" && this.takes === "lines") key("", "delete");
    }
  }

  /**
   * Gives up the terminal, calls `stop`, and takes the terminal back. `stop` suspends the process,
   * and returns once the shell has resumed it.
   */
  private suspend(stop: () => void): void {
    if (!isInBackground()) this.view?.hide();
    this.endReading();
    stop();
    this.resume();
  }

  private resume(): void {
    this.resumedAt = performance.now();
    this.view?.forget();
    this.sync();
    terminalManager.resumeDrawing();
  }

  private readonly onStop = (): void =>
    this.suspend(() => process.listenerCount("SIGTSTP") || process.kill(process.pid, "SIGTSTP"));

  /**
   * Restores raw mode and redraws after a stop that could not be caught, such as SIGSTOP. The shell
   * has had the terminal in the meantime.
   */
  private readonly onContinue = (): void => {
    if (performance.now() - this.resumedAt < CONTINUE_MS) return;
    this.endReading();
    this.resume();
  };
}
