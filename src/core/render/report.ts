import { CliError, UsageError } from "../../errors.js";
import { type CoreMessages, type Explain, messagesOf } from "../../messages/core.js";
import type { RunInfo, Theme } from "../../system/host/run-info.js";
import type { Scan } from "../argv/scan.js";
import { type Arg, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { spellingsOf } from "../command/spellings.js";
import { MOST_SHOWN } from "./hints.js";
import { adviceOf, usageOf } from "./outline.js";
import { safe } from "./safe.js";
import { redact, secretsOf } from "./secrets.js";
import { escapeControls } from "./text.js";
import { themeFor } from "./theme.js";
import {
  causesOf,
  describe,
  detailsOf,
  fieldOf,
  type LastOutput,
  placeOf,
  stderrOf,
} from "./thrown.js";

/** How much of each of a failed command's streams is shown. */
const OUTPUT_LINES = 20;
const OUTPUT_COLUMNS = 500;
/** Deeper than any line of the report's own, so that text inside an error cannot pass for one. */
const CONTINUATION = "       ";
/** The kit's errors that stand for something unforeseen, and so say as much as that would. */
const DETAILED = [
  "COMMAND_FAILED",
  "STEPS_FAILED",
  "LOAD_FAILED",
  "TIMEOUT",
  "PIPEFAIL_REFUSED",
  "ALREADY_THERE",
];

function isExpected(error: unknown): boolean {
  return error instanceof CliError && !DETAILED.includes(error.code);
}

/** Indents a text's further lines. If an author laid it out, only those that look like our own. */
function indented(text: string, isAuthors: boolean, m: CoreMessages): string {
  if (!text.includes("\n")) return text;
  const labels = [
    m.errorLabel,
    m.warningLabel,
    m.usageLabel,
    m.causeLabel,
    m.hintLabel,
    "at ",
    "|",
  ];
  const isForgery = (line: string) =>
    labels.some((label) => Bun.stripANSI(line).trimStart().startsWith(label));
  const indent = (line: string, at: number) =>
    at > 0 && (!isAuthors || isForgery(line)) ? CONTINUATION + line : line;
  return text.split("\n").map(indent).join("\n");
}

/** The end of what a command wrote. Of a progress line that it redrew, only the last state. */
function lastLines(info: RunInfo, output = ""): string[] {
  const text = redact(Bun.stripANSI(output), secretsOf(info)).trimEnd();
  return (text ? text.split("\n").slice(-OUTPUT_LINES) : []).map((line) => {
    const last = line.trimEnd().split("\r").at(-1) as string;
    const cut = last.length > OUTPUT_COLUMNS ? `…${last.slice(-OUTPUT_COLUMNS)}` : last;
    return safe(info, `  | ${cut}`);
  });
}

/** The end of both streams. They are named only if both have text. Binary stdout is left out. */
function outputLines(info: RunInfo, { stdout, stderr }: LastOutput): string[] {
  const out = stdout?.includes("\0") ? [] : lastLines(info, stdout);
  const err = lastLines(info, stderr);
  const hasBoth = out.length > 0 && err.length > 0;
  return hasBoth ? ["  stdout:", ...out, "  stderr:", ...err] : [...out, ...err];
}

/** An indented line under an error's message, or none if there is no text. */
function detailLine(info: RunInfo, text: string | undefined): string[] {
  return text ? [`  ${escapeControls(safe(info, text))}`] : [];
}

/** What went on around an error: other commands with their output, and its step or rollback. */
export function contextLines(info: RunInfo, error: unknown): string[] {
  const { step, isFromRollback, running = [] } = detailsOf(error);
  return [
    ...running.flatMap((each) => [...detailLine(info, each.heading), ...outputLines(info, each)]),
    ...detailLine(info, step),
    ...detailLine(info, isFromRollback ? messagesOf(info).inRollback : ""),
  ];
}

/** What is needed to fix an unforeseen error: its command's output, its step, its kind and its place. */
function detailLines(info: RunInfo, error: unknown, m: CoreMessages): string[] {
  const { stdout } = detailsOf(error);
  const place = placeOf(error);
  const name = error instanceof CliError ? undefined : fieldOf(error, "name");
  const kind = typeof name === "string" && name !== "Error" ? name : null;
  const at = place && m.thrownAt(`${place.file}:${place.line}:${place.column}`, kind);
  return [
    ...outputLines(info, { stdout, stderr: stderrOf(error) }),
    ...contextLines(info, error),
    ...detailLine(info, at),
  ];
}

/** An error's stack and its own fields, which is all that Bun prints of one. */
function debugText(error: unknown): string {
  const stack = fieldOf(error, "stack");
  if (typeof stack !== "string") return "";
  const { name: _name, ...fields } = error as Record<string, unknown>;
  const isPlain = error instanceof CliError || Object.keys(fields).length === 0;
  return isPlain ? stack : `${stack}\n${Bun.inspect(fields, { colors: false })}`;
}

function isDebugging({ host, builtins }: RunInfo): boolean {
  if (builtins.verbose) return true;
  const topics = host.env.DEBUG?.replaceAll(" ", ",").split(",") ?? [];
  return topics.some((topic) => ["curtaincall", "curtaincall*", "*"].includes(topic));
}

function usageFooter(leaf: Level, m: CoreMessages, theme: Theme): string[] {
  const flag = spellingsOf(leaf).builtins.find(({ builtin }) => builtin === "help")?.flags[0];
  const usage = ["", `${m.usageLabel} ${usageOf(leaf, m)[0]}`];
  return flag ? [...usage, theme.muted(m.helpHint([...leaf.path, flag].join(" ")))] : usage;
}

/** Prints a failure on stderr. */
export function report(info: RunInfo, error: unknown, leaf?: Level): void {
  const m = messagesOf(info);
  const theme = themeFor(info, 2);
  const text = (value: unknown) => indented(safe(info, describe(value)), isExpected(error), m);
  const isUsage = error instanceof UsageError;
  const issues = isUsage ? error.issues : [error];
  const lines: string[] = [];
  let hasStack = false;
  for (const issue of issues.slice(0, MOST_SHOWN)) {
    const start = lines.length;
    for (const each of [issue, ...causesOf(issue)]) {
      if (each === issue) lines.push(`${theme.error(m.errorLabel)} ${text(each)}`);
      else lines.push(`  ${m.causeLabel} ${indented(safe(info, describe(each)), false, m)}`);
      if (isExpected(issue) || isExpected(each)) {
        if (!isUsage) lines.push(...contextLines(info, each));
        continue;
      }
      lines.push(...detailLines(info, each, m));
      hasStack ||= !(each instanceof CliError) && typeof fieldOf(each, "stack") === "string";
    }
    // Below a cause or a command's output, a hint needs a label to stand apart from it.
    const label = lines.length > start + 1 ? `${m.hintLabel} ` : "";
    if (issue instanceof CliError && issue.hint) lines.push(`  ${label}${text(issue.hint)}`);
  }
  if (issues.length > MOST_SHOWN) lines.push(m.moreProblems(issues.length - MOST_SHOWN));
  if (isUsage && leaf) lines.push(...usageFooter(leaf, m, theme));

  if (!isUsage && isDebugging(info)) {
    const stacks = [error, ...causesOf(error)].map(debugText).filter(Boolean);
    lines.push(...stacks.map((stack) => `  ${text(stack)}`));
  } else if (hasStack) {
    const flag =
      leaf &&
      spellingsOf(leaf).builtins.find((each) => each.builtin === "verbose" && !each.spec.hidden)
        ?.flags[0];
    lines.push(`  ${theme.muted(flag ? m.stackFlagHint(flag) : m.stackHint)}`);
  }
  info.host.print(2, lines.join("\n"));
}

/** Prints a warning on stderr. */
export function warn(info: RunInfo, explain: Explain): void {
  if (info.isSilent) return;
  const m = messagesOf(info);
  const text = indented(safe(info, explain(m)), true, m);
  info.host.print(2, `${themeFor(info, 2).warning(m.warningLabel)} ${text}`);
}

/** Warns that the version was printed in the place of a command's work, if the words asked for any. */
export function warnNotRun(info: RunInfo, leaf: Level, scan: Scan): void {
  const given = [...scan.given.keys()];
  const flags = given.find(({ builtin }) => builtin === "version")?.flags ?? [];
  const isAllBuiltin = scan.problems.length === 0 && given.every(({ builtin }) => builtin);
  if (scan.topic || (leaf.path.length === 1 && isAllBuiltin)) return;
  const flag = flags.find((each) => scan.words.includes(each)) ?? (flags.at(-1) as string);
  warn(info, (m) => m.versionOnly(flag, leaf.path.join(" ")));
}

/** Warns that a deprecated command or argument was used. */
export function warnDeprecated(
  info: RunInfo,
  what: string | Arg,
  mark: { deprecated?: boolean | string },
): void {
  const label = typeof what === "string" ? what : labelOf(what);
  warn(info, (m) => m.deprecated(label, adviceOf(mark.deprecated)));
}
