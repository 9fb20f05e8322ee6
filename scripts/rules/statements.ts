// The language of the generated scripts. Each statement's outcome is the same however the system
// schedules its processes, so that a model can predict it.

/** The ways to run a command. `spawn` needs a step's or a run's context. */
export const STARTS = ["program", "shell", "job", "spawn"] as const;
/** The ways to look at a job without taking its failure. */
export const WATCHES = ["none", "read", "then", "lostRace", "lostWait"] as const;
/** The signals that a script sends itself, each with the status that it gives. */
export const SIGNALS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 } as const;

/** Logs its id, and exits with `status`. With `passesAt`, it succeeds from that attempt on. */
export interface Command {
  readonly kind: "command";
  readonly id: string;
  readonly start: (typeof STARTS)[number];
  readonly status: number;
  readonly passesAt?: number;
}

/** Registers a cleanup that logs its id. */
export interface Release {
  readonly kind: "defer" | "rollback" | "rollbackCommand";
  readonly id: string;
}

/** A step. One with a timeout only registers its releases, and then hangs. */
export interface Step {
  readonly kind: "step";
  readonly id: string;
  readonly body: readonly Statement[];
  readonly retry: number;
  readonly timesOut: boolean;
}

/** One statement of a script. */
export type Statement =
  | Command
  | Release
  | Step
  /** Blocks the event loop for a moment. */
  | { readonly kind: "block" }
  /** Runs a command that only ends when it is cancelled. */
  | { readonly kind: "hang" }
  /** Leaves the lines of a command that has already exited with `status`. */
  | { readonly kind: "lines"; readonly status: number }
  /** Starts a job and watches it. A job that `crashes` does so after the watch has begun. */
  | {
      readonly kind: "job";
      readonly id: string;
      readonly watch: (typeof WATCHES)[number];
      readonly crashes: "never" | "caught" | "whileWaiting" | "whileBlocked";
      readonly status: number;
    }
  /** Gets a signal while it blocks the event loop, and then tries to run `next`. */
  | { readonly kind: "signal"; readonly signal: keyof typeof SIGNALS; readonly next: Command }
  | { readonly kind: "catch"; readonly body: Command | Step }
  | { readonly kind: "finally"; readonly body: Statement; readonly last: Command }
  /** Except with `keepGoing`, every step but the last hangs until the last decides the outcome. */
  | {
      readonly kind: "parallel";
      readonly mode: "keepGoing" | "race";
      readonly steps: readonly Step[];
    };

/** A whole script. */
export interface Script {
  readonly hasRunMain: boolean;
  readonly body: readonly Statement[];
}
