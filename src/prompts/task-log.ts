import type * as Clack from "@clack/prompts";
import { currentRun } from "../runtime/lifecycle/current.js";
import { type Shown, screen, show, sizeOf } from "../runtime/terminal/index.js";
import { clack, clackSettings } from "./clack/choose.js";
import { displayColors, isAnimated, isSilenced, log } from "./displays.js";
import { S_BAR, S_ERROR, S_STEP_SUBMIT, S_SUCCESS } from "./symbols.js";

// Clack's own is not used at a terminal: it guesses how many rows it drew, and erases that many.

type TaskLog = ReturnType<typeof Clack.taskLog>;

/** A line as a terminal would leave it, with its colours but nothing that moves the cursor. */
function settled(line: string): string {
  const last = line.split("\r").findLast((part) => Bun.stripANSI(part)) ?? "";
  // biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
  const parts = last.split(/(\x1b\[[\d;]*m)/);
  const plain = (text: string) =>
    Bun.stripANSI(text)
      .replaceAll("\t", "  ")
      .replace(/\p{Cc}/gu, "");
  return parts.map((part, at) => (at % 2 ? part : plain(part))).join("");
}

/** The messages of the log itself, or of one of its groups. */
class Section {
  readonly header: string;
  /** The line that stands for a group once it is done. */
  result: string | undefined;
  private readonly options: Clack.TaskLogOptions;
  private readonly messages: string[] = [];
  private wasRaw = false;

  constructor(header: string, options: Clack.TaskLogOptions) {
    this.header = header;
    this.options = options;
  }

  /** A raw message goes on where the last raw one ended. */
  add(text: string, isRaw: boolean): void {
    const { limit = Infinity, retainLog } = this.options;
    const start = isRaw && this.wasRaw ? (this.messages.pop() ?? "") : "";
    this.wasRaw = isRaw;
    for (const line of (start + text).split("\n")) {
      // A progress meter rewrites its line without end, so only the last of it is kept.
      this.messages.push(settled(line) + (line.endsWith("\r") ? "\r" : ""));
    }
    if (!retainLog) this.messages.splice(0, this.messages.length - limit);
  }

  /** The header, and at most `count` of the last messages. */
  lines(count: number): string[] {
    const headers = this.header ? this.header.split("\n").map(displayColors().bold) : [];
    const messages = this.messages.slice(Math.max(this.messages.length - count, 0));
    return [...headers, ...messages.map((line) => displayColors().dim(line.replace("\r", "")))];
  }

  get isEmpty(): boolean {
    return this.messages.length === 0;
  }
}

function liveLog(options: Clack.TaskLogOptions): TaskLog {
  const { title, spacing = 1, limit = Infinity, output = screen() } = options;
  const bar = displayColors().gray(S_BAR);
  const hasGuide = options.withGuide ?? clackSettings().withGuide;
  const gap: string[] = Array(spacing).fill(bar);
  const guided = (line: string) => (hasGuide ? `${bar}  ${line}` : line);
  const marked = (symbol: string, text: string) =>
    text.split("\n").map((line, at) => (at > 0 || !hasGuide ? guided(line) : `${symbol}  ${line}`));
  const succeeded = (text: string) => marked(displayColors().green(S_SUCCESS), text);
  const failed = (text: string) => marked(displayColors().red(S_ERROR), text);
  let main = new Section("", options);
  let sections = [main];

  /** The title stays in view, and the oldest messages make way. */
  const lines = (): string[] => {
    const { columns, rows } = sizeOf(output as NodeJS.WriteStream);
    const head = [bar, ...`${displayColors().green(S_STEP_SUBMIT)}  ${title}`.split("\n"), ...gap];
    const room = Math.max(rows - 1 - head.length, 1);
    const wrap = (line: string) =>
      Bun.wrapAnsi(line, Math.max(columns - 4, 1), { hard: true, trim: false }).split("\n");
    const body = sections.flatMap((section) => {
      if (section.result !== undefined) return section.result.split("\n");
      return section.isEmpty ? [] : section.lines(Math.min(limit, room)).flatMap(wrap).map(guided);
    });
    return [...head, ...body.slice(-room)];
  };

  let shown: Shown | undefined;
  let undisplay: (() => void) | undefined;
  /** Kept between changes, since the terminal manager asks for it with every frame and every log. */
  let drawn: string[] = [];
  const update = () => {
    drawn = lines();
    if (shown) return shown.update();
    shown = show({ lines: () => drawn, summary: () => guided(title) }, options.output);
    // What it shows may be the only word of why the run ended.
    undisplay = currentRun()?.screen.add(() => close(drawn));
  };
  const close = (last: string[]) => {
    const text = `${last.join("\n")}\n`;
    if (shown) shown.finish(text);
    else output.write(text);
    undisplay?.();
    shown = undisplay = undefined;
    main = new Section("", options);
    sections = [main];
  };
  const finish = (result: string[], showsLog: boolean) => {
    const logs = sections.filter((section) => showsLog && (section.header || !section.isEmpty));
    const body = logs.flatMap((section) => [...gap, ...section.lines(Infinity).map(guided)]);
    close([...(hasGuide ? [bar] : [""]), ...result, ...body]);
  };
  const add = (section: Section, text: string, given?: Clack.TaskLogMessageOptions) => {
    section.add(text, given?.raw === true);
    update();
  };

  update();
  return {
    message: (text, given) => add(main, text, given),
    group(name) {
      const section = new Section(name, options);
      const end = (result: string[]) => {
        section.result = result.join("\n");
        if (shown) update();
      };
      sections.push(section);
      return {
        message: (text, given) => add(section, text, given),
        error: (text) => end(failed(text)),
        success: (text) => end(succeeded(text)),
      };
    },
    error: (text, given) => finish(failed(text), given?.showLog !== false),
    success: (text, given) => finish(succeeded(text), given?.showLog === true),
  };
}

function plainLog({ title, output = screen() }: Clack.TaskLogOptions): TaskLog {
  const plain = {
    message: (text: string) => log.message(text, { spacing: 0, output }),
    error: (text: string) => log.error(text, { spacing: 0, output }),
    success: (text: string) => log.success(text, { spacing: 0, output }),
  };
  const group = (name: string) => {
    log.step(name, { output });
    return plain;
  };
  return { ...group(title), group };
}

/** A log that prints only a failure, with the messages that led to it. */
function quietLog(options: Clack.TaskLogOptions): TaskLog {
  const section = new Section("", options);
  const quiet = {
    message: (text: string, given?: Clack.TaskLogMessageOptions) =>
      section.add(text, given?.raw === true),
    error: (text: string, given?: Clack.TaskLogCompletionOptions) =>
      log.error([text, ...(given?.showLog === false ? [] : section.lines(Infinity))].join("\n")),
    success() {},
  };
  return { ...quiet, group: () => quiet };
}

export function taskLog(options: Clack.TaskLogOptions): TaskLog {
  if (isSilenced(options)) return quietLog(options);
  if (options.output && !clack(options).isTTY(options.output))
    return clack(options).taskLog(options);
  return isAnimated(options) ? liveLog(options) : plainLog(options);
}
