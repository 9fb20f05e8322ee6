import { type Arg, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { spellingsOf } from "../command/spellings.js";
import { CliError, UsageError } from "../errors.js";
import { usesColor } from "../host/color.js";
import type { Settings, Theme } from "../host/settings.js";
import { type CoreMessages, type Explain, messagesOf } from "../messages/core.js";
import { adviceOf, usageOf } from "./outline.js";
import { MOST_SHOWN } from "./problems.js";
import { redact, secretsOf } from "./secrets.js";
import { escapeControls } from "./text.js";
import { themeFor } from "./theme.js";

const MOST_CAUSES = 10;

/** Hides secrets and disarms control characters. An author's own colours are kept where colour is on. */
function safe(settings: Settings, text: string): string {
  const hidden = redact(text, secretsOf(settings));
  if (!hidden.includes("\x1b[")) return escapeControls(hidden, "\n\t");
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it finds colour codes
  const parts = hidden.split(/(\x1b\[[\d;]*m)/);
  const isColored = usesColor(settings, 2);
  return parts
    .map((part, at) => (at % 2 === 0 ? escapeControls(part, "\n\t") : isColored ? part : ""))
    .join("");
}

/** Any thrown value as text, even one whose own getters throw. */
function describe(thrown: unknown): string {
  try {
    if (typeof thrown === "string" && thrown) return thrown;
    const { message, name } = Object(thrown) as Partial<Error>;
    if (typeof message === "string") return message || String(name);
    return Bun.inspect(thrown, { colors: false });
  } catch {
    return typeof thrown;
  }
}

/** What lies behind an error: its cause, and the members of an aggregate. */
function causesOf(error: unknown): unknown[] {
  const found = new Set([error]);
  for (const each of found) {
    if (found.size > MOST_CAUSES || !(each instanceof Error)) continue;
    const { cause, errors, error: later, suppressed } = each as AggregateError & SuppressedError;
    const members = each instanceof AggregateError ? errors.slice(0, MOST_CAUSES) : [];
    const parts = each.name === "SuppressedError" ? [suppressed, later] : [];
    for (const next of [cause, ...members, ...parts]) if (next !== undefined) found.add(next);
  }
  return [...found].slice(1);
}

function usageFooter(leaf: Level, m: CoreMessages, theme: Theme): string[] {
  const flag = spellingsOf(leaf).builtins.find(({ builtin }) => builtin === "help")?.flags[0];
  const usage = ["", `${m.usageLabel} ${usageOf(leaf, m)[0]}`];
  return flag ? [...usage, theme.muted(m.helpHint([...leaf.path, flag].join(" ")))] : usage;
}

/** Prints a failure on stderr. */
export function report(settings: Settings, error: unknown, leaf?: Level): void {
  const m = messagesOf(settings);
  const theme = themeFor(settings, 2);
  const text = (value: unknown) => safe(settings, describe(value));
  const isUsage = error instanceof UsageError;
  const issues = isUsage ? error.issues : [error];
  const lines: string[] = [];
  for (const issue of issues.slice(0, MOST_SHOWN)) {
    lines.push(`${theme.error(m.errorLabel)} ${text(issue)}`);
    for (const cause of causesOf(issue)) lines.push(`  ${m.causeLabel} ${text(cause)}`);
    if (issue instanceof CliError && issue.hint) lines.push(`  ${text(issue.hint)}`);
  }
  if (issues.length > MOST_SHOWN) lines.push(m.moreProblems(issues.length - MOST_SHOWN));
  if (isUsage && leaf) lines.push(...usageFooter(leaf, m, theme));

  const topics = settings.host.env.DEBUG?.replaceAll(" ", ",").split(",") ?? [];
  if (!isUsage && topics.some((topic) => ["curtaincall", "curtaincall*", "*"].includes(topic))) {
    for (const each of [error, ...causesOf(error)]) {
      if (each instanceof Error && each.stack) lines.push(text(each.stack));
    }
  }
  settings.host.print(2, lines.join("\n"));
}

/** Prints a warning on stderr. */
export function warn(settings: Settings, explain: Explain): void {
  const m = messagesOf(settings);
  const text = safe(settings, explain(m));
  settings.host.print(2, `${themeFor(settings, 2).warning(m.warningLabel)} ${text}`);
}

/** Warns that a deprecated command or argument was used. */
export function warnDeprecated(
  settings: Settings,
  what: string | Arg,
  mark: { deprecated?: boolean | string },
): void {
  const label = typeof what === "string" ? what : labelOf(what);
  warn(settings, (m) => m.deprecated(label, adviceOf(mark.deprecated)));
}
