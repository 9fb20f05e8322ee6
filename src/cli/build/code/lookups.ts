import { dirname, join, resolve, sep } from "node:path";
import type { Call, Code, Span } from "./code.js";

/** A path that code works out from its own location. */
export interface KnownPath {
  readonly path: string;
  /** Whether the rest of the path is computed, so that `path` is only its start. */
  readonly isPrefix: boolean;
}

/** A place where code uses such a path. */
export interface Lookup extends KnownPath {
  readonly at: number;
  /** The function that is given the path, perhaps in a list or an object. It is `$` for a command line. */
  readonly callee?: string | undefined;
  /** Whether the path is returned or exported, so that other code uses it. */
  readonly isHandedOut: boolean;
}

/** The paths that a file uses, and the variables that it exports with one. */
export interface Lookups {
  readonly found: Lookup[];
  readonly exported: Map<string, KnownPath>;
}

type Expression = Span & KnownPath;

/** These give the same path in another form. */
const CONVERSIONS = /^(fileURLToPath|pathToFileURL|realpathSync|normalize|String|decodeURI\w*)\d*$/;

/** The end of `name =`, even if the value is one branch of a condition. */
const ASSIGNMENT =
  /(\bexport\s+\w+\s+)?(?<![\w$.])([\w$]+)\s*(?::\s*\w+\s*)?=(?![=>])\s*(?:[^;\n{[,]*(?:\?|:|\|\|)\s*)?$/;

/** A minified name is used again in other scopes, so it is followed only for this many characters. */
const MINIFIED_REACH = 500;

function appended({ path, isPrefix }: KnownPath, text: string, isComplete: boolean): KnownPath {
  return isPrefix ? { path, isPrefix } : { path: join(path + text), isPrefix: !isComplete };
}

/** The value of `join(start, ...rest)`, as far as its arguments are strings. */
function joined(code: Code, start: KnownPath, rest: readonly Span[]): KnownPath {
  return rest.reduce((value: KnownPath, span) => {
    const literal = code.literalAt(span.start);
    return appended(value, sep + (literal?.value ?? ""), code.stringIn(span) !== undefined);
  }, start);
}

/** The value of a call that is given a known path, if the call is one that makes paths. */
function resultOf(code: Code, call: Call, argument: Expression): KnownPath | undefined {
  const [first, ...rest] = call.args as [Span, ...Span[]];
  const isFirst = first.start === argument.start;
  if (call.name === "URL" && !isFirst) {
    const folder = resolve(`${argument.path}x`, "..");
    return argument.isPrefix ? argument : joined(code, { path: folder, isPrefix: false }, [first]);
  }
  if (!isFirst) return undefined;
  // Bundlers add a number to a name that is taken.
  if (/^_*(join|resolve)\$?\d*$/.test(call.name)) return joined(code, argument, rest);
  if (/^_*dirname\$?\d*$/.test(call.name))
    return argument.isPrefix ? argument : { path: dirname(argument.path), isPrefix: false };
  return call.name === "URL" || CONVERSIONS.test(call.name) ? argument : undefined;
}

function callWith(code: Code, { start, end }: Span): Call | undefined {
  const open = code.bracketAround(start);
  const call = open === undefined ? undefined : code.callAt(open);
  return call?.args.some((it) => it.start === start && it.end === end) ? call : undefined;
}

/** The name of the function that gets an expression, as an argument or inside one. */
function calleeOf(code: Code, { start }: Span): string | undefined {
  const line = code.before(code.masked.startsWith("${", start) ? start + 2 : start, 300);
  if (/\$(\.\w+\([^()]*\))*`[^`]*\$\{([^}`]*)$/.test(line)) return "$";
  let open = code.bracketAround(start);
  if (open !== undefined && /[(,]\s*[[{]$/.test(code.before(open + 1)))
    open = code.bracketAround(open);
  return open === undefined ? undefined : code.callAt(open)?.name;
}

/** An `import name from "..." with { type: "file" }`. */
export interface FileImport extends Span {
  readonly name: string;
  readonly specifier: string;
}

/** The imported files that are copied, streamed or run. Those must be ordinary files on the disk. */
export function filesNeededOnDisk(code: Code): FileImport[] {
  const imports = code.find(
    /\bimport\s+([\w$]+)\s+from\s*["']\0+["']\s*(?:with|assert)\s*\{[^}]*\}/g,
  );
  return imports.flatMap(({ start, end, groups: [name = ""] }) => {
    const isFile = /["']file["']\s*\}$/.test(code.text.slice(start, end));
    const callees = usesOf(code, name).map((use) => calleeOf(code, use) ?? "");
    const isOnDisk = callees.some((it) =>
      /^(\$|copy|cp|createRead|open|Database|spawn|exec|fork)/.test(it),
    );
    const specifier = code.textOf(code.masked.indexOf("\0", start));
    return isFile && isOnDisk ? [{ start, end, name, specifier }] : [];
  });
}

/** The places where a file hands on its whole `import.meta`, except to a function that reads its `main`. */
export function wholeMetas(code: Code): Span[] {
  return code
    .find(/(?<!\btypeof\s+)\bimport\.meta\b(?!\s*(\??\.|\[|\?|&&|as\b))/g)
    .filter(({ start }) => !/main\w*\($/i.test(code.before(start)));
}

/** The places where a file reads `require.main` for more than a comparison. */
export function mainModules(code: Code): Span[] {
  return code.find(/(?<![\w$.]|[!=]=\s*)require\??\.main\b(?!\s*[!=]=)/g);
}

/** The path that goes on after a template's `${...}`. In a command line, the path is one word of the template. */
function inTemplate(code: Code, inner: Expression): Expression {
  const { start, end } = inner;
  const text = code.textOf(end + 1);
  const isLast = !/^\}\0*\$/.test(code.after(end, 1000));
  const isTagged = /(\$|\))`\$\{$/.test(code.before(start));
  const whole = isTagged ? undefined : code.before(start, 3) === "`${" && code.literalAt(start - 3);
  if (whole) return { ...whole, ...appended(inner, text, isLast) };
  const [word = ""] = text.split(/[\s"'*]/);
  const isComplete = word === text ? isLast : text[word.length] !== "*";
  return { start: start - 2, end: end + 1, ...appended(inner, word, isComplete) };
}

/** The next larger expression whose value is known too. */
function widened(code: Code, inner: Expression): Expression | undefined {
  const { start, end } = inner;
  const [member] = /^\.(pathname|href|toString\(\))/.exec(code.after(end)) ?? [];
  if (member) return { ...inner, end: end + member.length };
  const [plus] = /^\s*\+\s*/.exec(code.after(end)) ?? [];
  if (plus) {
    const literal = code.literalAt(end + plus.length);
    const value = appended(inner, literal?.value ?? "", !!literal?.isComplete);
    return { ...value, start, end: literal?.end ?? end + plus.length };
  }
  if (code.masked[end] === "}" && code.before(start, 2) === "${") return inTemplate(code, inner);
  const call = callWith(code, inner);
  const result = call && resultOf(code, call, inner);
  return result && { ...result, start: call.start, end: call.end };
}

/** The places where a variable is read. */
function usesOf(code: Code, name: string): Span[] {
  const pattern = `(?<![\\w$.]|\\btypeof\\s)${RegExp.escape(name)}(?![\\w$]|\\s*(=[^=]|:\\s*\\w+\\s*=))`;
  return code
    .find(new RegExp(pattern, "g"))
    .filter(({ start }) => !/\b(import|export|const|let|var)\s*\{[^{}]*$/.test(code.before(start)));
}

/**
 * Follows each way in which a file finds its own location to the paths that it builds from there.
 * `imported` holds the paths that other files export, by name.
 */
export function lookupsIn(
  code: Code,
  entry: string,
  imported: ReadonlyMap<string, KnownPath> = new Map(),
): Lookups {
  const lookups: Lookups = { found: [], exported: new Map() };
  const followed = new Set<string>();
  const exact = (path: string): KnownPath => ({ path, isPrefix: false });

  function followVariable(name: string, value: KnownPath, from = 0): void {
    if (followed.has(`${name} ${from}`)) return;
    followed.add(name).add(`${name} ${from}`);
    const reach = name.length <= 2 && code.text.length > 20_000 ? MINIFIED_REACH : Infinity;
    const isInReach = ({ start }: Span) =>
      reach === Infinity || (start > from && start < from + reach);
    for (const use of usesOf(code, name).filter(isInReach)) follow({ ...value, ...use });
  }

  function follow(start: Expression): void {
    let expression = start;
    for (let next = widened(code, start); next; next = widened(code, next)) expression = next;
    const { path, isPrefix, end } = expression;
    // A condition only tests whether there is a path.
    if (/^\s*(\?[^?.]|&&|[!=]=)/.test(code.after(end))) return;
    if (/[!=]==?\s*$/.test(code.before(expression.start))) return;
    const assigned = !callWith(code, expression) && ASSIGNMENT.exec(code.before(expression.start));
    const [, isExported, name] = assigned || [];
    if (!name) {
      const isHandedOut = /(\breturn|=>|\bexports(\.\w+)?\s*=|\bdefault)\s*$/.test(
        code.before(expression.start),
      );
      const callee = calleeOf(code, expression);
      lookups.found.push({ path, isPrefix, at: start.start, callee, isHandedOut });
      return;
    }
    const isListed = new RegExp(`\\bexport\\s*\\{[^}]*\\b${name}\\b`).test(code.masked);
    if (isExported || isListed) lookups.exported.set(name, { path, isPrefix });
    followVariable(name, { path, isPrefix }, end);
  }

  const [file, folder] = [exact(code.file), exact(dirname(code.file))];
  const locations = /\bimport\.meta\.(?:(dir(?:name)?)|url|path|filename)\b/g;
  for (const span of code.find(locations)) follow({ ...(span.groups[0] ? folder : file), ...span });
  for (const span of code.find(
    /(?<=\b(?:dirname|realpathSync)\()(?:Bun\.main|(?:process|Bun)\.argv\[1\]!?)/g,
  ))
    follow({ ...exact(entry), ...span });
  for (const { groups, end } of code.find(/\{([^{}]*)\}\s*=\s*import\.meta\b(?!\.)/g)) {
    const fields = `${groups[0]}`.matchAll(
      /\b(dir(?:name)?|url|path|filename)\b(?:\s*:\s*([\w$]+))?/g,
    );
    for (const [, key = "", name = key] of fields)
      followVariable(name, key.startsWith("dir") ? folder : file, end);
  }
  const globals = new Map([...imported, ["__dirname", folder], ["__filename", file]]);
  for (const [name, value] of globals)
    if (!followed.has(name) && code.masked.includes(name)) followVariable(name, value);
  return lookups;
}
