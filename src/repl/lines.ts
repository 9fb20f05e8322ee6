import { createInterface, type Interface } from "node:readline";
import { complete } from "../completion/candidates.js";
import { escapeWord, splitLine } from "../core/argv/split.js";
import type { Level } from "../core/command/level.js";
import { lazy } from "../lazy.js";
import { pathsStartingWith } from "../prompts/paths.js";
import { runsOf } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { handleSignal } from "../runtime/lifecycle/shutdown.js";
import { ERASE_DOWN, up } from "../runtime/terminal/codes.js";
import type { Reader } from "../runtime/terminal/index.js";
import type { Host } from "../system/host/host.js";

const HISTORY_SIZE = 1000;

/** The lines of standard input, when that is a file or a pipe. */
export async function* pipedLines(host: Host): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  host.isStdinScript = true;
  for await (const chunk of host.stdin().stream()) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
    rest = lines.pop() as string;
    yield* lines;
  }
  if (rest) yield rest;
}

/** Readline's form of a completion: whole words, and the typed text that they replace. */
async function completeLine(run: Run, root: Level, line: string): Promise<[string[], string]> {
  const { words, last, quote } = splitLine(line);
  const { prefix, candidates, paths } = await complete(root, words, last ?? "");
  const typed = (last ?? "").slice(prefix.length);
  const values = candidates.map(({ value }) => value);
  if (words.length === 0 && "exit".startsWith(typed)) values.push("exit");
  if (paths) values.push(...pathsStartingWith(typed, run.info.host, paths === "directories"));
  const ending = values.length === 1 && !values[0]?.endsWith("/") ? `${quote} ` : "";
  return [values.map((value) => escapeWord(value, quote) + ending), escapeWord(typed, quote)];
}

/** Lets logs and Ctrl-Z take the line off the screen, and put it back. */
function lineOnScreen(editor: () => Interface | undefined, write: (text: string) => void): Reader {
  const rowsAbove = () => editor()?.getCursorPos().rows ?? 0;
  return {
    erase: () => write(`${up(rowsAbove())}\r${ERASE_DOWN}`),
    redraw() {
      const open = editor();
      if (!open) return;
      // Readline first moves up by its undocumented `prevRows`, and erases from there. Without that
      // field, empty rows keep it from erasing the log.
      if (Object.hasOwn(open, "prevRows")) Object.assign(open, { prevRows: 0 });
      else write("\n".repeat(rowsAbove()));
      open.prompt(true);
    },
  };
}

/**
 * The lines typed at a terminal, with history and Tab completion. The terminal is let go while a
 * line runs, so that its prompts and children can read keys and Ctrl-C is a signal again.
 */
export async function* typedLines(run: Run, root: Level, prompt: string): AsyncGenerator<string> {
  let history: string[] = [];
  let unfinished = "";
  for (;;) {
    let open: Interface | undefined;
    const turn = lazy.terminal().takeTurn({
      reader: (write) => lineOnScreen(() => open, write),
      takes: "commands",
      onHangUp: () => handleSignal(runsOf(run.info.host).mainRun ?? run, "SIGHUP"),
    });
    const reader = createInterface({
      input: turn.input ?? process.stdin,
      output: turn.output,
      terminal: true,
      prompt,
      history,
      historySize: HISTORY_SIZE,
      completer(line: string, done: (error: null, result: [string[], string]) => void) {
        completeLine(run, root, line)
          .catch((): [string[], string] => [[], ""])
          .then((result) => done(null, result));
      },
    });
    open = reader;
    reader.once("close", () => {
      open = undefined;
      turn.end();
    });
    const lines: string[] = [];
    let isPaused = false;
    const pause = () => {
      isPaused = true;
      reader.close();
    };
    // Any other close is Ctrl-D, or the end of the run.
    const isOver = new Promise((resolve) => reader.once("close", () => resolve(!isPaused)));
    const undisplay = run.screen.add(() => reader.close());
    reader.on("history", (entries) => {
      history = entries;
    });
    // A paste brings several lines at once, so reading stops only after all of them.
    reader.on("line", (line) => {
      if (lines.push(line) > 1) return;
      queueMicrotask(() => {
        unfinished = reader.line;
        pause();
      });
    });
    reader.on("SIGINT", () => {
      reader.write(null, { ctrl: true, name: "e" });
      turn.output.write("^C\n");
      pause();
    });
    reader.prompt();
    turn.watch();
    reader.write(unfinished);
    unfinished = "";
    const isLast = await isOver;
    undisplay();
    yield* lines;
    if (isLast) break;
  }
  process.stderr.write("\n");
}
