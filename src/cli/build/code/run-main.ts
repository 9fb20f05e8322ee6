import type { Code, Span } from "./code.js";

/** The ways in which a file can name the kit's `runMain`, as a pattern. It is empty if there is none. */
function namesOfRunMain(code: Code, isKit: (specifier: string) => boolean): string {
  const imports = code.find(
    /\bimport(?!\s*type\b)([^;"'()]*?)\bfrom\s*["']|\b(?:const|let)\s*(\{[^}]*\}|[\w$]+)\s*=\s*(?:await\s+import|require)\(["']/g,
  );
  const names = imports
    .filter(({ end }) => isKit(code.textOf(end)))
    .flatMap(({ groups }) => {
      const clause = `${groups[0] ?? groups[1]}`.trim();
      const named = /(?<!\btype\s+)\brunMain\b(?:(?:\s+as\s+|\s*:\s*)([\w$]+))?/.exec(clause);
      if (named) return [named[1] ?? "runMain"];
      const namespace = /^(?:\*\s*as\s+)?([\w$]+)$/.exec(clause);
      return namespace ? [`${namespace[1]}\\.runMain`] : [];
    });
  return names.join("|").replaceAll("$", "\\$");
}

/** The names in the calls of `runMain`. */
function callsOfRunMain(code: Code, isKit: (specifier: string) => boolean): Span[] {
  const names = namesOfRunMain(code, isKit);
  return names ? code.find(new RegExp(`(?<![\\w$.])(?:${names})(?=\\()`, "g")) : [];
}

/** Whether a file calls the kit's `runMain` anywhere. */
export function mentionsRunMain(code: Code, isKit: (specifier: string) => boolean): boolean {
  return callsOfRunMain(code, isKit).length > 0;
}

/** The masked text before a position, with the bodies of its functions blanked. */
function immediateCode(code: Code, end: number): string {
  const CONTROL = /\b(if|for|for\s+await|while|switch|catch)\s*$/;
  const isBody = (at: number) => {
    const head = /\)\s*(:[^;{}()=]+)?$/.exec(code.before(at));
    const open = head && code.bracketAround(at - head[0].length);
    return typeof open === "number" && !CONTROL.test(code.before(open));
  };
  let text = "";
  for (let at = 0; at < end; ) {
    let next = at + 1;
    if (code.masked[at] === "{" && isBody(at)) next = code.endOfBrackets(at);
    else if (code.before(at, 2) === "=>") next = Math.max(next, endOfExpression(code, at));
    text += next > at + 1 ? " ".repeat(next - at) : code.masked[at];
    at = next;
  }
  return text;
}

function endOfExpression(code: Code, start: number): number {
  let at = start + (/^\s*/.exec(code.after(start))?.[0].length ?? 0);
  while (at < code.masked.length && !/[,;)\]}\n]/.test(code.masked[at] as string))
    at = /[([{]/.test(code.masked[at] as string) ? code.endOfBrackets(at) : at + 1;
  return at;
}

/** A command, a step, a child process, or anything that is awaited only for its effect. */
const WORK =
  /\$(\.\w+(\([^()]*\))?)*`|\b(step|parallel|spawn|spawnSync)\(|(^|[;{}\n)])\s*await\s+(?!using\b)/;

/** Whether the branches of an `if` that end at a position only print, so that they are safe to run. */
function onlyPrints(code: Code, end: number): boolean {
  const start = code.masked.lastIndexOf("\nif", end);
  const branches = code.masked.slice(Math.max(0, start), end);
  const calls = [...branches.matchAll(/[\w$.]+(?=\s*[(`])/g)];
  return calls.every(([name]) => /^(if$|(console|JSON|process\.argv)\.)/.test(name));
}

/** Whether the statement or block at a position runs whenever its file is the main one. */
function isReached(code: Code, position: number): boolean {
  const head = /(\belse\s+)?(?:\bif\s*\(\s*import\.meta\.main\s*\)|\btry)?\s*$/.exec(
    code.before(position),
  ) as RegExpExecArray;
  const start = position - head[0].length;
  if (head[1] && !onlyPrints(code, start)) return false;
  const previous = code.masked.slice(0, start).trimEnd();
  const open = previous.endsWith(")") ? code.bracketAround(previous.length - 1) : undefined;
  const isOnNewLine = code.masked.slice(previous.length, position).includes("\n");
  const isBody = open !== undefined && /\b(if|for|while)\s*$/.test(code.before(open));
  const isStatement = /(^|[;{}])$/.test(previous) || (isOnNewLine && /[\w$)\]"'`]$/.test(previous));
  if (isBody || !isStatement || /\b(else|do)$/.test(previous)) return false;
  const block = code.bracketAround(start, Infinity);
  return block === undefined || (code.masked[block] === "{" && isReached(code, block));
}

/**
 * Whether running a file certainly leads to `runMain`, and to none of a script's work. The call must
 * be a statement at the top level, with no work before it. If it is not awaited, nothing may follow it.
 */
export function startsWithRunMain(code: Code, isKit: (specifier: string) => boolean): boolean {
  return callsOfRunMain(code, isKit).some((call) => {
    const [keyword = ""] = /\b(await|void)\s+$/.exec(code.before(call.start)) ?? [];
    const start = call.start - keyword.length;
    const immediate = immediateCode(code, call.start + 1);
    if (immediate[call.start] === " " || WORK.test(immediate.slice(0, start))) return false;
    let end = code.endOfBrackets(call.end);
    if (/^\s*\.catch\(/.test(code.after(end)))
      end = code.endOfBrackets(code.masked.indexOf("(", end));
    const isLast = /^[\s;}]*$/.test(code.masked.slice(end));
    return isReached(code, start) && (keyword.startsWith("await") || isLast);
  });
}
