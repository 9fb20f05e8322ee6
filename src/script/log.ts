import { lazy } from "../lazy.js";
import { usesColor } from "../system/host/color.js";
import { reportProgress } from "../system/host/progress.js";
import type { RunInfo } from "../system/host/run-info.js";
import { announceOutput, beforeNextOutput } from "../system/process/next-output.js";
import { withoutPrefix } from "../system/process/output.js";
import { type Group, noteLine, openGroup } from "./ci.js";
import type { Prefixer } from "./prefix.js";
import { duration, textOf } from "./text.js";

const COLORS = { stepDone: 32, stepFailed: 31, stepCancelled: 33 } as const;

/** How a step ended. */
export type StepOutcome = keyof typeof COLORS;

/** What the log shows of one step. */
export interface StepLog {
  readonly group: Group | undefined;
  note(line: string): void;
  finish(outcome: StepOutcome): void;
}

/** Where a step stands among the others. */
export interface StepPlace {
  /** How many steps are around it. */
  readonly depth: number;
  /** Whether it is inside `parallel`, where every line of output already has a name. */
  readonly isPrefixed: boolean;
  /** Its own prefixer, if it is one of the steps of `parallel`. */
  readonly prefixer: Prefixer | undefined;
}

/**
 * Loads the terminal code, if it can. A script may have deleted the kit's files, as a clean install
 * does. Its steps are then shown as plain lines.
 */
function loadTerminal(): ReturnType<typeof lazy.terminal> | undefined {
  try {
    return lazy.terminal();
  } catch {
    return undefined;
  }
}

/**
 * Shows that a step has begun, as a CI group, an animated line or a plain line. The caller has
 * already passed `title` through `quoted`.
 */
export function openLog(
  info: RunInfo,
  title: string,
  { depth, isPrefixed, prefixer }: StepPlace,
): StepLog {
  const { host } = info;
  const m = textOf(info);
  if (info.builtins.quiet) {
    reportProgress(title);
    return { group: undefined, note() {}, finish() {} };
  }
  const start = performance.now();
  const indent = host.isTerminal(2) ? "  ".repeat(depth) : "";
  const note = (line: string) => noteLine(info, indent + line);
  // An inner step is output too, so the names of the steps around it are printed first.
  if (depth > 0) announceOutput();
  const group = isPrefixed ? undefined : withoutPrefix(() => openGroup(info, title));
  const terminal = !group && host.isTerminal(2) ? loadTerminal() : undefined;
  const frames = host.env.TERM === "linux" ? "|/-\\" : "◒◐◓◑";
  // A question or a progress bar has no newline yet, so it is shown in the place of the spinner.
  const isQuestion = () => prefixer?.unfinishedLine()?.isQuestion === true;
  const render = (tick: number) =>
    prefixer?.unfinishedLine()?.text ?? `${indent}${frames[tick % 4]} ${title}`;
  const live =
    terminal?.isLive() && !terminal.isAccessible()
      ? withoutPrefix(() =>
          terminal.liveLine(render, { summary: () => indent + m.stepStarted(title), isQuestion }),
        )
      : undefined;
  if (!group && !live) note(m.stepStarted(title));
  // The live line stays below the output, so a step that prints also gets its name above.
  const dropHeading =
    live && !isPrefixed ? beforeNextOutput(() => note(m.stepStarted(title))) : undefined;
  reportProgress(title);
  return {
    group,
    note,
    finish(outcome) {
      const text = m[outcome](title, duration(performance.now() - start));
      const line = usesColor(info, 2) ? `\x1b[${COLORS[outcome]}m${text}\x1b[39m` : text;
      dropHeading?.();
      withoutPrefix(() => {
        group?.close();
        if (live) live.finish(indent + line);
        else note(line);
      });
    },
  };
}
