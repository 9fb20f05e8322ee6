import type * as Clack from "@clack/prompts";
import { lazy } from "../../lazy.js";
import { shared } from "../../system/host/shared.js";

// The kit's copy of clack is used only while nothing can have changed clack's settings. So the
// copy's settings are always the defaults, and never need to be shared.

/** Defined only in the files that Bun runs from the packed kit. No other form has a copy. */
declare const HAS_CLACK_COPY: true | undefined;

const state = shared<{ installed?: typeof Clack; copy?: typeof Clack; hasLooked?: boolean }>(
  "clack",
  {},
);

/** Loads the installed clack. The kit uses it from then on. */
export function installedClack(): typeof Clack {
  state.installed ??= lazy.clack().clack;
  return state.installed;
}

/** Whether the program may have changed clack's settings. A no is reused until the next `await`. */
function needsInstalled(): boolean {
  if (state.installed || typeof HAS_CLACK_COPY === "undefined") return true;
  // A bundle has no module cache to look in, so `curtaincall build` leaves this mark.
  if (Symbol.for("curtaincall.bundlesClack") in globalThis) return true;
  if (state.hasLooked) return false;
  state.hasLooked = true;
  queueMicrotask(() => {
    state.hasLooked = false;
  });
  return Object.keys(require.cache).some((file) => file.includes("@clack"));
}

/** The settings that the kit's own widgets and displays follow. */
export type SharedSettings = Pick<typeof Clack.settings, "withGuide" | "aliases" | "accessible">;

/** Clack's defaults, so that a question need not load clack. A test compares them. */
export const DEFAULT_SETTINGS: SharedSettings = {
  withGuide: true,
  accessible: undefined,
  aliases: new Map([
    ["k", "up"],
    ["j", "down"],
    ["h", "left"],
    ["l", "right"],
    ["\x03", "cancel"],
    ["escape", "cancel"],
  ]),
};

/** Clack's settings, as the program has left them. */
export function clackSettings(): SharedSettings {
  return needsInstalled() ? installedClack().settings : DEFAULT_SETTINGS;
}

/**
 * The clack to draw with. The copy always adds colours, which only the kit's own streams remove
 * again. So an `output` of the author's gets the installed clack.
 */
export function clack(options?: Clack.CommonOptions): typeof Clack {
  if (options?.output || needsInstalled()) return installedClack();
  state.copy ??= lazy.clackCopy().clack;
  return state.copy;
}
