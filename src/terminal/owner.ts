import { hosts } from "../host/host.js";
import { loans } from "../host/loans.js";
import { lineAbove } from "./codes.js";
import { intercept } from "./intercept.js";
import { sizeOf } from "./output.js";
import { Region, type Surface } from "./region.js";
import { canSuspend, isEchoOff, isInBackground, isTtyOpenInChild } from "./tty.js";

/** Lines that stay below all other output while they change: a spinner, or a task's log. */
export interface Display {
  lines(): string[];
  /** One line that stands for it while a child has the screen. */
  summary(): string;
}

/** What reads the keyboard: a prompt, or the REPL's line. Displays wait while there is one. */
export interface Reader {
  /** Removes what it drew, and leaves the cursor where that began. */
  erase(): void;
  /** Draws it all again, from the start of an empty line. */
  redraw(): void;
}

/** How often to look for what sends no event: a child's question, or `fg` after `bg`. */
const POLL_MS = 80;
/** How long a search of the children's open files holds good. */
const SEARCH_MS = 20;
/** How long a child may hide the displays before each says in a plain line what is going on. */
const SUMMARY_AFTER_MS = 2000;

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
const STYLES_AND_MODES = /\x1b\[(?:[\d;]*m|\?\d+[hl])/g;

/** Decides who has the terminal: a child, else a reader, else the displays. Logs go above them. */
class Owner {
  /** Each with the last summary that was printed for it. */
  private readonly displays = new Map<Display, string>();
  private reader: Reader | undefined;
  private isReaderErased = false;
  /** Whether the program's last write left its line unfinished. Nothing is drawn until it ends. */
  private isMidLine = false;
  /** Set during a write that has its room already. */
  private isWriting = false;
  private hiddenAt: number | undefined;
  private search = { at: -Infinity, isOpen: false };
  /** Last lines of displays, kept back while an interactive child has the screen. */
  private held = "";
  private detach: (() => void) | undefined;
  private isTrappingStop = false;

  /** Stderr, for writes that need no room made for them. */
  readonly surface: Surface = {
    write: (text) => this.directly(() => process.stderr.write(text)),
    get columns() {
      return process.stderr.columns;
    },
    get rows() {
      return process.stderr.rows;
    },
  };
  private readonly region = new Region(this.surface);

  /** Draws a display below the others. */
  add(display: Display): void {
    this.displays.set(display, "");
    this.refresh();
  }

  /** Removes a display, and prints `last` above the rest. */
  remove(display: Display, last: string): void {
    if (!this.displays.delete(display)) return;
    this.held += last;
    this.refresh();
  }

  /** Gives the screen to a reader that is about to draw, or with `undefined` takes it back. */
  setReader(reader: Reader | undefined): void {
    if (reader && this.detach) {
      this.withdraw();
      this.region.startLine();
    }
    this.reader = reader;
    this.isReaderErased = this.isMidLine = false;
    this.refresh();
  }

  /** Has the reader on the screen, as it must be before it changes what it drew. */
  restoreReader(): void {
    if (!this.isReaderErased) return;
    this.isReaderErased = this.isMidLine = false;
    this.region.startLine();
    this.reader?.redraw();
  }

  /** Says that the shell or a child has had the screen, so the reader must be drawn anew. */
  displaceReader(): void {
    this.region.forget();
    this.isReaderErased = true;
  }

  /** Brings the screen up to date. */
  readonly refresh = (): void => {
    if (this.isWriting) return;
    const isLentOut = loans.active.values().some((loan) => loan.interactive);
    if (this.held && !isLentOut) this.printHeld();
    if (this.displays.size === 0 && !this.reader && !this.held) {
      this.withdraw();
      this.detach?.();
      this.detach = undefined;
      return;
    }
    this.detach ??= this.attach();
    if (this.reader) {
      if (!this.isMidLine && !isLentOut && !isInBackground()) this.restoreReader();
    } else if (this.isFree()) {
      this.hiddenAt = undefined;
      this.trapStop(true);
      this.region.draw([...this.displays.keys()].flatMap((display) => display.lines()));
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
    const restore = intercept((write, text) => this.makeRoom(write, text));
    const timer = setInterval(this.refresh, POLL_MS).unref();
    loans.watchers.add(this.onLoan);
    process.on("exit", this.onExit).on("SIGCONT", this.onContinue);
    return () => {
      restore();
      clearInterval(timer);
      loans.watchers.delete(this.onLoan);
      process.off("exit", this.onExit).off("SIGCONT", this.onContinue);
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
    const visible = text.replace(STYLES_AND_MODES, "");
    if (this.isWriting || !visible) return write();
    this.erase();
    try {
      return this.directly(write);
    } finally {
      this.isMidLine = !visible.endsWith("\n");
      if (this.isMidLine) this.region.forget();
      this.refresh();
    }
  }

  private printHeld(): void {
    const { held } = this;
    this.held = "";
    this.erase();
    if (!isInBackground()) this.region.startLine();
    this.region.showCursor();
    this.surface.write(held);
    this.isMidLine = false;
  }

  /** Whether the displays can be drawn without harm to anybody's text. */
  private isFree(): boolean {
    if (this.isMidLine || loans.active.values().some((loan) => loan.output || loan.input))
      return false;
    return !isInBackground() && !this.isChildAsking();
  }

  /** Even a child whose output is captured can ask on `/dev/tty`, as sudo, ssh and git do. */
  private isChildAsking(): boolean {
    if (loans.active.size === 0) return false;
    if (isEchoOff() && !(hosts.real.isTerminal(0) && process.stdin.isRaw)) return true;
    if (performance.now() - this.search.at > SEARCH_MS) {
      this.search = { isOpen: isTtyOpenInChild(), at: performance.now() };
    }
    return this.search.isOpen;
  }

  /** Takes off the screen whatever is still ours. */
  private erase(): void {
    if (this.reader && !this.isReaderErased) {
      this.reader.erase();
      this.isReaderErased = true;
    }
    if (!this.region.isDrawn) return;
    if (isInBackground()) this.region.forget();
    else if (this.isChildAsking()) this.region.abandon();
    else this.region.erase();
  }

  /** Leaves the terminal as it would be with no displays. */
  private withdraw(): void {
    if (this.region.isDrawn) this.erase();
    this.region.showCursor();
    this.trapStop(false);
  }

  /** A silent child would otherwise leave the user with nothing to look at. */
  private summarize(): void {
    this.hiddenAt ??= performance.now();
    if (performance.now() - this.hiddenAt < SUMMARY_AFTER_MS) return;
    this.hiddenAt = undefined;
    if (loans.active.size === 0 || loans.active.values().some((loan) => loan.input)) return;
    if (isInBackground() || this.isChildAsking()) return;
    for (const [display, printed] of this.displays) {
      const summary = Bun.sliceAnsi(display.summary(), 0, sizeOf(this.surface).columns - 1);
      if (summary && summary !== printed) this.surface.write(lineAbove(summary));
      this.displays.set(display, summary);
    }
  }

  /** Only while something is drawn: with a listener, Ctrl-Z has to wait for the event loop. */
  private trapStop(isWanted: boolean): void {
    if (isWanted === this.isTrappingStop || (isWanted && !canSuspend())) return;
    this.isTrappingStop = isWanted;
    process[isWanted ? "on" : "off"]("SIGTSTP", this.onStop);
  }

  private readonly onStop = (): void => {
    this.withdraw();
    this.region.forget();
    if (process.listenerCount("SIGTSTP") === 0) process.kill(process.pid, "SIGTSTP");
  };

  private readonly onContinue = (): void => {
    if (!this.region.isDrawn) this.region.forget();
  };

  private readonly onLoan = (): void => {
    this.refresh();
    if (loans.active.values().some((loan) => loan.output || loan.input)) this.region.forget();
  };

  private readonly onExit = (): void => {
    this.withdraw();
    if (this.held) this.printHeld();
  };
}

/** The one owner of the terminal on stderr. */
export const owner: Owner = new Owner();
