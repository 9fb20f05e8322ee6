import { type Host, realHost } from "../../system/host/host.js";
import { shareTerminal, type TerminalUse } from "../../system/host/terminal-use.js";
import { recordOf } from "./runs.js";
import type { TaskRunner } from "./tasks.js";

/** What a run has on screen: its prompts and spinners, each as the function that stops it. */
export class Screen {
  /**
   * Maps each display's stop function to the release of its signal trap. Without a trap, a signal
   * would end the process and leave the display on the screen.
   */
  private readonly displays = new Map<() => void, (() => void) | undefined>();
  private readonly host: Host;
  private readonly tasks: TaskRunner;

  constructor(host: Host, tasks: TaskRunner) {
    this.host = host;
    this.tasks = tasks;
  }

  /**
   * Registers a display, to be stopped when the run ends. Returns a function that unregisters it.
   */
  add(stop: () => void): () => void {
    this.displays.set(stop, recordOf(this.host).trapSignals?.());
    return () => this.remove(stop);
  }

  /**
   * A child is about to start. Any child can ask on `/dev/tty`; `use` says what else it inherits.
   * Returns the function to call once it has exited.
   */
  shareTerminal(use: TerminalUse): () => void {
    return this.host === realHost ? shareTerminal(use) : () => {};
  }

  /** Stops every display. */
  clear(): void {
    for (const stop of this.displays.keys()) {
      this.tasks.start({ action: stop });
      this.remove(stop);
    }
  }

  private remove(stop: () => void): void {
    this.displays.get(stop)?.();
    this.displays.delete(stop);
  }
}
