import { nextTurn } from "../../async.js";
import type { Scan } from "../../core/argv/scan.js";
import type { Level } from "../../core/command/level.js";
import type { Output } from "../../core/command/output-types.js";
import { builtinFlagOf } from "../../core/command/spellings.js";
import { themeFor } from "../../core/render/theme.js";
import { describe } from "../../core/render/thrown.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { resultMessages } from "../../messages/results.js";
import { translate } from "../../messages/translate.js";
import { usesColor } from "../../system/host/color.js";
import { runsOf } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { handleSignal } from "../lifecycle/shutdown.js";
import { columnsOf } from "./columns.js";
import { errorLine } from "./failure.js";
import { toJson } from "./json.js";
import { claimStdout, resultWriter, type WriteResult } from "./stdout.js";
import type { Layout } from "./table.js";
import { isEmptyList, streamText, textOf } from "./text.js";

/** A stream that never waits lets the event loop turn this often, so that a signal is handled. */
const TURN_MS = 20;

/** Takes a result as JSON, in place of stdout. */
export interface Collector {
  /** One item of a stream, as it comes, or else the whole result once cleanup has succeeded. */
  add(json: string): void;
  /** The run has succeeded. */
  finish(isStream: boolean): Promise<unknown>;
}

/** Takes what `run` has returned. It resolves once a stream has ended. */
export type Deliver = (returned: unknown) => Promise<void>;

/** Whether `--json` was given. Before the command's name it is unknown, but can mean nothing else. */
function wantsJson({ builtins, problems }: Scan, leaf: Level): boolean {
  const flag = builtinFlagOf(leaf, "json");
  const at = problems.findIndex((each) => each.kind === "unknownOption" && each.word === flag);
  if (at >= 0) problems.splice(at, 1);
  return at >= 0 || builtins.json === true;
}

function layoutOf({ info }: Run): Layout {
  const { host } = info;
  const width = host.isTerminal(1) ? host.columns(1) || 80 : Infinity;
  const isColored = usesColor(info, 1);
  return { width, isColored, heading: isColored ? themeFor(info, 1).heading : String };
}

function isStream(value: unknown): value is AsyncIterable<unknown> | Generator {
  if (typeof value !== "object" || value === null) return false;
  return Symbol.asyncIterator in value || Reflect.get(value, Symbol.toStringTag) === "Generator";
}

/** Makes a run print its command's result, or with `--json` that and nothing else. */
export function prepareOutput(run: Run, leaf: Level, scan: Scan, collector?: Collector): Deliver {
  const { info, ending } = run;
  const { host } = info;
  const m = translate(resultMessages, info.options.messages);
  const { text, schema } = (
    typeof leaf.command.output === "object" ? leaf.command.output : {}
  ) as Output;
  const columns = columnsOf(leaf);
  const isJson = collector !== undefined || wantsJson(scan, leaf);
  if (isJson) info.builtins["no-input"] = true;
  const writeLine: WriteResult = collector
    ? (line) => collector.add(line.slice(0, -1))
    : (isJson ? claimStdout : resultWriter)(run);
  // An interruption has to be reported in JSON too.
  if (isJson) run.trapSignals();

  const check = async (value: unknown) => {
    try {
      return schema ? await lazy.formats().applySchema(schema, value) : value;
    } catch (cause) {
      throw Object.assign(new CliError(m.resultRefused(describe(cause))), {
        code: "INVALID_RESULT",
      });
    }
  };
  const render = (value: unknown, checked: unknown, usual: (value: unknown) => string) => {
    if (isJson) return `${JSON.stringify(toJson(checked, m))}\n`;
    // `text` and `columns` are typed from what `run` gives, and so they receive that.
    const shown = String((text ? text(value) : usual(columns ? value : checked)) ?? "");
    return shown.endsWith("\n") ? shown : `${shown}\n`;
  };
  /** Says whether there is still a reader. */
  const write = async (line: string) => {
    try {
      await writeLine(line);
      return true;
    } catch (error) {
      if ((error as { code?: string }).code !== "EPIPE") throw error;
      handleSignal(runsOf(host).mainRun ?? run, "SIGPIPE");
      return false;
    }
  };

  let pending: string | undefined;
  let hasStreamed = false;
  let isEmpty = false;
  run.epilogue = async () => {
    const hasSucceeded =
      ending.outcome.kind === "success" &&
      ending.failures.length === 0 &&
      !ending.signal &&
      !ending.hasTimedOut;
    if (hasSucceeded && pending !== undefined) await write(pending);
    if (hasSucceeded && isEmpty && !isJson && !text && host.isTerminal(1))
      host.print(2, m.noResults);
    if (hasSucceeded) await collector?.finish(hasStreamed);
    const status = run.status();
    const isReported = isJson && !collector && !run.isEmbedded && ending.signal !== "SIGPIPE";
    // On a line of its own, whatever was written last.
    if (isReported && status !== 0) host.print(2, `\n${errorLine(run, status)}`);
  };

  return async (returned) => {
    if (!isStream(returned)) {
      run.result = returned;
      const checked = await check(returned);
      const line = render(returned, checked, (value) => textOf(value, layoutOf(run), columns));
      isEmpty = !isJson && isEmptyList(columns ? returned : checked);
      pending = isJson || line !== "\n" ? line : undefined;
      return;
    }
    hasStreamed = true;
    isEmpty = true;
    // Only a stand-in is asked for the items afterwards.
    const items: unknown[] | undefined = host.write && [];
    run.result = items;
    // The generator may have a `finally` to run.
    run.trapSignals();
    const usual = isJson ? String : streamText(layoutOf(run), columns);
    let turnedAt = performance.now();
    for await (const item of returned) {
      if (ending.phase !== "running") break;
      items?.push(item);
      const line = render(item, schema ? await check(item) : item, usual);
      const hasNoRows = !isJson && columns !== undefined && isEmptyList(item);
      isEmpty &&= hasNoRows;
      if (!hasNoRows && !(await write(line))) break;
      if (performance.now() - turnedAt > TURN_MS) {
        await nextTurn();
        turnedAt = performance.now();
      }
      if (ending.phase !== "running") break;
    }
  };
}
