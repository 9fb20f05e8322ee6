import type { Call, Code, Span } from "./code.js";

/** A call that loads a module or finds its path. */
export interface Load {
  readonly kind: "import" | "require" | "resolve";
  /** What is called, without the arguments. */
  readonly callee: Span;
  readonly call: Call;
  /** The names that the bundler can work out. There is none if the name is computed at run time. */
  readonly specifiers: readonly string[];
  /** Whether the callee is the result of `createRequire`, whose calls the bundler does not follow. */
  readonly isCreated: boolean;
}

/** A call of `createRequire`. */
export interface CreatedRequire extends Call {
  /** Whether it is given the file's own path, and so is the same as the file's `require`. */
  readonly isOwn: boolean;
  /** The variable that is declared with it. */
  readonly variable?: (Span & { readonly name: string }) | undefined;
}

/** Whether an expression is its file's own path, perhaps with a fallback for other module systems. */
function isOwnPath(expression: string): boolean {
  const isChanged = /\b(join|resolve|dirname)\(|\+|\$\{|^new URL\(["']/.test(expression);
  return /\b(import\.meta\.(url|path|filename)|__filename)\b/.test(expression) && !isChanged;
}

/** Folds constants as the bundler does. For an executable, the system is a constant too. */
const folder = new Bun.Transpiler({
  loader: "ts",
  inline: true,
  define: { "process.platform": `"${process.platform}"`, "process.arch": `"${process.arch}"` },
});

/** The calls of whatever a pattern matches. The declaration of a function or a method is no call. */
function callsOf(code: Code, callee: string): (Call & { readonly callee: Span })[] {
  return code.find(new RegExp(`(?:${callee})(?=\\s*\\()`, "g")).flatMap((span) => {
    const call = code.callAt(code.masked.indexOf("(", span.end));
    const isDeclared = /\b(function\s*\*?|new)\s*$/.test(code.before(span.start, 20));
    const hasBody = call && /^[ \t]*\{/.test(code.after(call.end, 20));
    return call && call.args.length > 0 && !isDeclared && !hasBody
      ? [{ ...call, callee: span }]
      : [];
  });
}

/** The calls of `createRequire`, under any name that the file imports it by. */
export function createdRequires(code: Code): CreatedRequire[] {
  if (!code.masked.includes("createRequire")) return [];
  const aliases = code.find(/\bcreateRequire(?:\s+as\s+)([\w$]+)/g).map(({ groups }) => groups[0]);
  const names = aliases.map((name) => `|(?<![\\w$.])${RegExp.escape(`${name}`)}`).join("");
  return callsOf(code, `\\bcreateRequire\\)?${names}`).map((call) => {
    const [{ start, end }] = call.args as [Span];
    const declared = /(?<=(?:\b(?:const|let|var)\s|,)\s*)([\w$]+)(\s*:\s*[\w.]+)?\s*=\s*$/.exec(
      code.before(call.start),
    );
    const isWhole = !/^\s*[.([]/.test(code.after(call.end));
    const variable =
      declared && isWhole
        ? { name: `${declared[1]}`, start: call.start - declared[0].length, end: call.end }
        : undefined;
    return { ...call, isOwn: isOwnPath(code.masked.slice(start, end)), variable };
  });
}

/** The text of the last value that a variable was declared with, before a position. */
export function declaredValue(code: Code, name: string, position: number): Span | undefined {
  if (!/^[A-Za-z_$][\w$]*$/.test(name)) return undefined;
  const from = Math.max(0, position - 20_000);
  const pattern = new RegExp(
    `\\b(?:const|let|var)\\s+${RegExp.escape(name)}\\s*=\\s*([^;\\n]+)`,
    "g",
  );
  const match = [...code.masked.slice(from, position).matchAll(pattern)].at(-1);
  if (!match) return undefined;
  const value = `${match[1]}`;
  const start = from + match.index + match[0].length - value.length;
  return { start, end: start + value.trimEnd().length };
}

function specifiersOf(code: Code, argument: Span): string[] {
  const literal = code.stringIn(argument);
  if (literal !== undefined) return [literal];
  const text = code.text.slice(argument.start, argument.end);
  const constant = code.stringIn(declaredValue(code, text, argument.start));
  if (constant !== undefined) return [constant];
  if (!/["'`]/.test(text)) return [];
  try {
    return folder.scan(`import(${text})`).imports.map(({ path }) => path);
  } catch {
    // The argument means nothing outside its function, as with `yield`.
    return [];
  }
}

/** Every call in a file that loads a module or finds its path. */
export function loadsIn(code: Code): Load[] {
  const load = (kind: Load["kind"], callee: Span, call: Call, isCreated = false): Load => {
    const specifiers = specifiersOf(code, call.args[0] as Span);
    return { kind, callee, call, specifiers, isCreated };
  };
  const own = createdRequires(code).filter(({ isOwn }) => isOwn);
  const variables = own.flatMap(({ variable }) => (variable ? [variable.name] : []));
  // A minified name can mean something else in another scope, so only a file's name counts as its argument.
  const isCertain = ({ callee, args }: Call & { callee: Span }) =>
    !/^[\w$]{1,2}\b/.test(code.after(callee.start)) ||
    /^\.\.?\/.*\.\w+$/.test(code.stringIn(args[0]) ?? "");
  const requires = [...new Set(["require", ...variables])].map(RegExp.escape).join("|");
  const callees = `import|module\\.require|(?:${requires})(?:\\.resolve)?|import\\.meta\\.(?:require|resolve(?:Sync)?)`;
  const named = callsOf(code, `(?<![\\w$#]|[^.]\\.)(?:${callees})`)
    .filter(isCertain)
    .map((call) => {
      const text = code.masked.slice(call.callee.start, call.callee.end);
      const kind = text === "import" ? text : /\.resolve/.test(text) ? "resolve" : "require";
      const isCreated = variables.includes(text) || text === "import.meta.require";
      return load(kind, call.callee, call, isCreated);
    });
  const immediate = own.flatMap(({ start, end }) => {
    const [opening, method] = /^(\.resolve)?\(/.exec(code.after(end)) ?? [];
    if (!opening) return [];
    const open = end + opening.length - 1;
    const call = { name: "require", start, end: code.endOfBrackets(open), args: code.argsAt(open) };
    return call.args.length > 0
      ? [load(method ? "resolve" : "require", { start, end: open }, call, true)]
      : [];
  });
  return [...named, ...immediate];
}

/** The imports that have a `type` attribute, such as `with { type: "file" }`, and those attributes. */
export function typedImports(code: Code): (Span & { specifier: string; attributes: string })[] {
  const pattern = /["']\0*["'](?:\s*(?:with|assert)|,\s*\{\s*(?:with|assert)\s*:)\s*\{[^}]*\}/g;
  return code.find(pattern).map(({ start, end }) => ({
    start,
    end,
    specifier: code.textOf(start + 1),
    attributes: code.text.slice(code.masked.lastIndexOf("{", end), end),
  }));
}
