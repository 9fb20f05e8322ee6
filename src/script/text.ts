import { withoutCommands } from "../core/render/safe.js";
import { redact, secretsOf } from "../core/render/secrets.js";
import { echo } from "../core/render/text.js";
import { scriptMessages } from "../messages/script.js";
import { translate } from "../messages/translate.js";
import type { RunInfo } from "../system/host/run-info.js";
import { commandText } from "./describe.js";
import type { Part } from "./template.js";

/** The strings of this entry point, in the program's language. */
export function textOf({ options }: RunInfo): typeof scriptMessages {
  return translate(scriptMessages, options.messages);
}

/**
 * Makes a name or value safe to print on one line. Secrets are masked, and control characters and
 * CI log commands are disarmed.
 */
export function quoted(info: RunInfo, text: string, limit = 300): string {
  return withoutCommands(info, echo(redact(text, secretsOf(info)), limit));
}

/** A command as a message shows it. */
export function quotedCommand(info: RunInfo, parts: readonly Part[]): string {
  return quoted(info, commandText(info, parts));
}

/** `250ms`, `1.5s` or `2m 5s`. */
export function duration(milliseconds: number): string {
  if (milliseconds < 999.5) return `${Math.round(milliseconds)}ms`;
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 60) return `${Number((milliseconds / 1000).toFixed(1))}s`;
  return `${Math.floor(seconds / 60)}m ${seconds % 60}s`;
}

/** Refuses a number that is not at least `min`. */
export function checkAtLeast(name: string, value: number | undefined, min: number): void {
  if (value === undefined || (typeof value === "number" && value >= min)) return;
  throw new TypeError(`${name} needs a number, ${min} or more`);
}
