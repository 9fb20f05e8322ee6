import { shared } from "../../system/host/shared.js";

// What can be learnt from a thrown value, which may be anything.

const MOST_CAUSES = 50;

/** A line of a stack. Its path is absolute, except in a binary that was compiled with a source map. */
const FRAME =
  /^ +at (?:.*? \()?(?:file:\/\/)?((?:\/|\w:[\\/]).*?|[^:(]+\.[cm]?[jt]sx?):(\d+)(?::(\d+))?\)?$/;

/** A place in the source. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** The end of what a command wrote on each stream. */
export interface LastOutput {
  readonly stdout?: string | undefined;
  readonly stderr?: string | undefined;
}

/** Work that a timeout has cut short, or a job that has failed beside an error. */
export interface Running extends LastOutput {
  /** The line that names the work. */
  readonly heading: string;
}

/** What `curtaincall/script` adds to the report of an error. Its lines are already translated. */
export interface Details extends LastOutput {
  /** The line that names the step in which the error was thrown. */
  readonly step?: string;
  readonly running?: readonly Running[];
  /** Whether a rollback threw the error, and so has left work undone. */
  readonly isFromRollback?: boolean;
}

/** The details are kept beside the errors, because a script's own error must stay as it is. */
const details = shared("details", new WeakMap<object, Details>());

/** Adds to the report of an error. A detail that the error already has is kept. */
export function addDetails(thrown: unknown, more: Details): void {
  details.set(Object(thrown), { ...more, ...detailsOf(thrown) });
}

/** Adds one more piece of work to the report of an error. */
export function addRunning(thrown: unknown, work: Running): void {
  const { running = [], ...others } = detailsOf(thrown);
  details.set(Object(thrown), { ...others, running: [...running, work] });
}

/** What `addDetails` has added. */
export function detailsOf(thrown: unknown): Details {
  return details.get(Object(thrown)) ?? {};
}

/** A property, even of a value whose getters throw. */
export function fieldOf(thrown: unknown, key: string): unknown {
  try {
    return (Object(thrown) as Record<string, unknown>)[key];
  } catch {
    return undefined;
  }
}

/** Any thrown value as text. */
export function describe(thrown: unknown): string {
  try {
    if (typeof thrown === "string" && thrown) return thrown;
    const { message, name, shortMessage } = Object(thrown) as Record<string, unknown>;
    // The message of execa's errors repeats all of the command's output.
    if (typeof shortMessage === "string" && stderrOf(thrown)) return shortMessage;
    if (typeof message !== "string") return Bun.inspect(thrown, { colors: false });
    const stderr = stderrOf(thrown);
    // So does that of node:child_process.
    const isRepeated = stderr && message.endsWith(`\n${stderr}`);
    return (isRepeated ? message.slice(0, -stderr.length - 1) : message) || String(name);
  } catch {
    return typeof thrown;
  }
}

/** What a failed command wrote on stderr, if this is the error of one. */
export function stderrOf(thrown: unknown): string {
  const stderr = fieldOf(thrown, "~unseen") ?? fieldOf(thrown, "stderr");
  if (Array.isArray(stderr)) return stderr.filter((line) => typeof line === "string").join("\n");
  if (stderr instanceof Uint8Array) return new TextDecoder().decode(stderr);
  return typeof stderr === "string" ? stderr : "";
}

/** What lies behind an error: its cause, and the members of an aggregate. */
export function causesOf(error: unknown): unknown[] {
  const found = new Set([error]);
  for (const each of found) {
    if (found.size > MOST_CAUSES || !(each instanceof Error)) continue;
    const isAggregate = each instanceof AggregateError || fieldOf(each, "code") === "STEPS_FAILED";
    const members = isAggregate ? (each as AggregateError).errors.slice(0, MOST_CAUSES) : [];
    const parts = each.name === "SuppressedError" ? ["suppressed", "error"] : [];
    const [cause, ...inner] = ["cause", ...parts].map((key) => fieldOf(each, key));
    for (const next of [cause, ...members, ...inner]) if (next !== undefined) found.add(next);
  }
  return [...found].slice(1);
}

function framesOf(stack: string): SourceLocation[] {
  return stack.split("\n").flatMap((frame) => {
    const [, file, line, column = 1] = FRAME.exec(frame) ?? [];
    return file ? { file, line: Number(line), column: Number(column) } : [];
  });
}

/** The lines of a stack that name a file, unless that file is the kit's own. */
export function framesOutsideKit(stack: string): string[] {
  const own = framesOf(new Error().stack ?? "")[0]?.file ?? "";
  const kit = /^.*[\\/](?:dist|lib|src)(?=[\\/](?:core|render|script))/.exec(own)?.[0];
  const isOutside = (line: string) =>
    framesOf(line).some(({ file }) => !kit || !file.startsWith(kit));
  return stack.split("\n").filter(isOutside);
}

/** Tells Bun which source line to print with an error. Bun 1.4.5 does not take that from `stack`. */
export function setPlace(error: Error, at: SourceLocation | undefined): void {
  const { file, line, column } = at ?? {};
  const place = { sourceURL: file, line, column, originalLine: line, originalColumn: column };
  for (const [key, value] of Object.entries(place))
    Reflect.defineProperty(error, key, { value, writable: true, configurable: true });
}

/** An error's stack in two parts. The message comes first, and could hold lines that look like frames. */
function splitStack(thrown: unknown): [heading: string, frames: string] {
  const [stack, message] = [fieldOf(thrown, "stack"), fieldOf(thrown, "message")];
  if (typeof stack !== "string") return ["", ""];
  const start = typeof message === "string" && message ? stack.indexOf(message) : -1;
  const afterMessage = start < 0 ? 0 : start + (message as string).length;
  const end = `${stack}\n`.indexOf("\n", afterMessage);
  return start < 0 && FRAME.test(stack.slice(0, end))
    ? ["", stack]
    : [stack.slice(0, end), stack.slice(end)];
}

/**
 * Makes `Bun.inspect` show the line that threw an error. Once the error's stack has been read, Bun
 * 1.4.5 applies the source map a second time, and stops at a frame that has no file.
 */
export function pinPlace(error: unknown): void {
  const [heading, rest] = splitStack(error);
  const frames = framesOutsideKit(rest);
  if (!(error instanceof Error) || frames.length === 0) return;
  Reflect.set(error, "stack", [heading, ...frames].join("\n"));
  setPlace(error, framesOf(frames[0] as string)[0]);
}

/** Where in the author's code an error was made, or else in a library's. Never in the kit's own. */
export function placeOf(thrown: unknown): SourceLocation | undefined {
  const position = fieldOf(thrown, "position") as Partial<SourceLocation> | undefined;
  if (typeof position?.file === "string" && position.line) return position as SourceLocation;
  const outside = framesOf(framesOutsideKit(splitStack(thrown)[1]).join("\n"));
  // An installed program is itself in node_modules, and its libraries are one level deeper.
  const depth = ({ file }: SourceLocation) => file.split("node_modules").length;
  return outside.toSorted((a, b) => depth(a) - depth(b))[0];
}
