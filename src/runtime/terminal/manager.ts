import { terminalUses } from "../../system/host/terminal-use.js";
import type { Release } from "../../system/process/hold.js";
import { listen } from "../../system/process/listeners.js";
import { type DirectOutput, directOutput, withoutPrefix } from "../../system/process/output.js";
import { canSuspend, trapOnlyFirstStop } from "../../system/process/suspend.js";
import { isChildAsking, isUsedByChild } from "./children.js";
import { lineAbove } from "./codes.js";
import { drawnStream, windowSize, writeTo } from "./device.js";
import { intercept } from "./intercept.js";
import { sizeOf } from "./output.js";
import { type Reader, ReaderView } from "./reader.js";
import { Region, type Surface } from "./region.js";
import { echoedBytes, isInBackground } from "./tty.js";

/** Lines that stay below all other output while they change: a spinner, or a task's log. */
export interface Display {
  lines(): string[];
  /** One line that stands for the display while a child has the screen. */
  summary(): string;
  /** Whether it shows a child's question. It is then drawn alone, so that the answer is not erased. */
  readonly isQuestion?: (() => boolean) | undefined;
}

/**
 * How often to check for changes that send no event: a child that asks a question, or `fg` after
 * `bg`.
 */
const POLL_MS = 80;
/** How long a child may keep the displays hidden before each display prints its summary. */
const SUMMARY_AFTER_MS = 2000;
/** How long the reader of a pipe, such as `tee`, gets to print what it was sent. */
const PIPE_MS = 100;

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
const STYLES_AND_MODES = /\x1b\[(?:[\d;]*m|\?\d+[hl])/g;

/**
 * Decides who may draw on the terminal. A child comes first, then a reader (a prompt or the REPL's
 * line), and then the displays. The program's logs are printed above them.
 */
class TerminalManager {
  /** Each display, with the last summary that was printed for it. */
  private readonly displays = new Map<Display, string>();
  /**
   * The open readers, of which only the last is shown. There can be several, because a timer may
   * ask a question while the REPL's line is open.
   */
  private readonly readers: ReaderView[] = [];
  /** Whether the program's last write left its line unfinished. Nothing is drawn until it ends. */
  private isMidLine = false;
  /**
   * Set during a write for which room is already made, so that the write is not intercepted again.
   */
  private isWriting = false;
  private hiddenAt: number | undefined;
  /** Whether a display has been drawn since the last reader was added. */
  hasDrawnDisplay = false;
  /** When stdout's pipe was last written to, and until when the screen is left to its reader. */
  private pipe = { writtenAt: -Infinity, busyUntil: 0 };
  /**
   * The final lines of finished displays. They are not printed while an interactive child has the
   * screen.
   */
  private postponed = "";
  private detach: Release | undefined;
  private stopIntercepting: Release | undefined;
  /**
   * The write methods as they were when drawing began, without any wrapper that was added later.
   */
  private output: DirectOutput | undefined;
  private untrapStop: Release | undefined;

  /** The terminal, for writes that need no room made for them. */
  readonly surface: Surface = {
    write: (text) =>
      this.directly(() => {
        if (this.output) this.output.write(drawnStream(), text);
        else withoutPrefix(() => writeTo(drawnStream(), text));
      }),
    get columns() {
      return windowSize(drawnStream()).columns;
    },
    get rows() {
      return windowSize(drawnStream()).rows;
    },
  };
  private readonly region = new Region(this.surface, echoedBytes);

  /** Draws a display below the others. */
  add(display: Display): void {
    this.displays.set(display, "");
    this.refresh();
  }

  /** Removes a display, and prints `last` above the rest. */
  remove(display: Display, last: string): void {
    if (!this.displays.delete(display)) return;
    this.postponed += last;
    this.refresh();
  }

  /**
   * Gives the screen to a reader that is about to draw. Displays wait until it is removed. Call
   * `watchOutput` once the reader has drawn its first frame.
   */
  addReader(reader: Reader): ReaderView {
    const view = new ReaderView(reader, this.surface, this.region);
    this.erase();
    this.withdraw();
    this.readers.push(view);
    this.hasDrawnDisplay = false;
    this.resumeDrawing();
    return view;
  }

  /** Takes the screen back from a reader. The reader's last frame stays on the screen. */
  removeReader(view: ReaderView): void {
    if (view === this.readers.at(-1) && !isInBackground() && !isUsedByChild("interactive"))
      view.show();
    this.readers.splice(this.readers.indexOf(view), 1);
    this.resumeDrawing();
  }

  /**
   * Makes room for the program's output and children, for as long as anything is drawn. The first
   * call is slow, because it builds the process's streams.
   */
  watchOutput(): void {
    if (this.stopIntercepting || !this.detach) return;
    this.stopIntercepting = intercept({
      makeRoom: (write, text) => this.makeRoom(write, text),
      beforePiping: () => this.makeRoomForPipe(),
      beforeBlocking: () => {
        this.region.showCursor();
        this.trapStop(false);
      },
    });
    this.output = directOutput();
  }

  /** Draws even if the program has left a line unfinished, by starting a new one. */
  resumeDrawing(): void {
    this.isMidLine = false;
    this.pipe.busyUntil = 0;
    this.refresh();
  }

  /** Brings the screen up to date. */
  readonly refresh = (): void => {
    if (this.isWriting) return;
    if (this.postponed && !isUsedByChild("interactive")) this.printPostponed();
    const reader = this.readers.at(-1);
    if (this.displays.size === 0 && !reader && !this.postponed) {
      this.withdraw();
      this.detach?.();
      this.detach = undefined;
      return;
    }
    this.detach ??= this.attach();
    if (!reader) this.watchOutput();
    if (reader) {
      if (!this.isWaiting()) reader.refresh();
    } else if (this.isFree()) {
      this.hiddenAt = undefined;
      this.hasDrawnDisplay = true;
      this.trapStop(true);
      const all = [...this.displays.keys()];
      const question = all.find((display) => display.isQuestion?.());
      this.region.draw((question ? [question] : all).flatMap((display) => display.lines()));
    } else {
      this.withdraw();
      this.summarize();
    }
  };

  private attach(): () => void {
    // Anything may have been printed while nothing was watching.
    this.region.forget();
    this.isMidLine = false;
    this.hiddenAt = undefined;
    const timer = setInterval(this.refresh, POLL_MS).unref();
    terminalUses.watchers.add(this.onChildrenChange);
    const stopListening = listen("exit", this.onExit);
    return () => {
      this.stopIntercepting?.();
      this.stopIntercepting = this.output = undefined;
      clearInterval(timer);
      terminalUses.watchers.delete(this.onChildrenChange);
      stopListening();
    };
  }

  private directly<T>(write: () => T): T {
    const { isWriting } = this;
    this.isWriting = true;
    try {
      return write();
    } finally {
      this.isWriting = isWriting;
    }
  }

  private makeRoom(write: () => unknown, text: string): unknown {
    const visible = this.isWriting ? "" : text.replace(STYLES_AND_MODES, "");
    if (!visible) return write();
    this.erase();
    try {
      return this.directly(write);
    } finally {
      this.isMidLine = !visible.endsWith("\n");
      if (this.isMidLine) this.region.forget();
      this.refresh();
    }
  }

  /**
   * Hides the displays briefly, so that the reader of stdout's pipe can print. It does so only
   * after a pause in the writes. A steady stream is more likely data than a log, and would hide the
   * displays for good.
   */
  private makeRoomForPipe(): void {
    const now = performance.now();
    if (now - this.pipe.writtenAt > PIPE_MS) {
      this.erase();
      this.region.forget();
      this.pipe.busyUntil = now + PIPE_MS;
    }
    this.pipe.writtenAt = now;
  }

  /** Whether more of the program's own output is on its way to the cursor's line. */
  private isWaiting(): boolean {
    return this.isMidLine || performance.now() < this.pipe.busyUntil;
  }

  private printPostponed(): void {
    const { postponed } = this;
    this.postponed = "";
    this.erase();
    this.region.startLine();
    this.region.showCursor();
    this.surface.write(postponed);
    this.isMidLine = false;
  }

  /** Whether the displays can be drawn without harm to anybody's text. */
  private isFree(): boolean {
    if (this.isWaiting() || isUsedByChild("output") || isUsedByChild("input")) return false;
    return !isInBackground() && !isChildAsking();
  }

  /**
   * Erases the reader and the displays, except for lines that another process may have written on.
   */
  private erase(): void {
    this.readers.at(-1)?.hide();
    if (!this.region.isDrawn) return;
    if (isInBackground()) this.region.forget();
    else if (isChildAsking()) this.region.abandon();
    else this.region.erase();
  }

  /** Leaves the terminal as it would be with no displays. Anybody may then write to it. */
  private withdraw(): void {
    if (this.region.isDrawn) this.erase();
    this.region.forget();
    this.region.showCursor();
    this.trapStop(false);
  }

  /**
   * Prints each display's summary once a child has kept the displays hidden for a while. A silent
   * child would otherwise leave the user with nothing to look at.
   */
  private summarize(): void {
    this.hiddenAt ??= performance.now();
    if (performance.now() - this.hiddenAt < SUMMARY_AFTER_MS) return;
    this.hiddenAt = undefined;
    if (!isUsedByChild("output") || isUsedByChild("input") || isInBackground() || isChildAsking())
      return;
    for (const [display, printed] of this.displays) {
      const summary = Bun.sliceAnsi(display.summary(), 0, sizeOf(this.surface).columns - 1);
      if (summary && summary !== printed) this.surface.write(lineAbove(summary));
      this.displays.set(display, summary);
    }
  }

  /**
   * Adds or removes the listener for Ctrl-Z. It is wanted only while something is drawn, because a
   * listener makes Ctrl-Z wait for the event loop.
   */
  private trapStop(isWanted: boolean): void {
    if (!isWanted) this.untrapStop = void this.untrapStop?.();
    if (!isWanted || this.untrapStop || !canSuspend()) return;
    this.untrapStop = listen("SIGTSTP", this.onStop);
    if (process.listenerCount("SIGTSTP") === 1) trapOnlyFirstStop();
  }

  private readonly onStop = (): void => {
    this.withdraw();
    if (process.listenerCount("SIGTSTP") === 0) process.kill(process.pid, "SIGTSTP");
  };

  /**
   * Called when a child starts or exits. A child that starts gets an empty line. A child that has
   * exited may have left its last line unfinished, so the next frame starts a new line.
   */
  private readonly onChildrenChange = (): void => {
    this.refresh();
    if (isUsedByChild("output") || isUsedByChild("input")) this.region.forget();
  };

  private readonly onExit = (): void => {
    this.withdraw();
    if (this.postponed) this.printPostponed();
  };
}

/** The single manager of the terminal. */
export const terminalManager: TerminalManager = new TerminalManager();
