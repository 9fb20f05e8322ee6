import { dirname, relative } from "node:path";
import type { Code, Span } from "./code.js";
import { createdRequires, type Load } from "./loads.js";
import { type FileImport, mainModules, wholeMetas } from "./lookups.js";

/** The name by which rewritten code imports `embedded/place.ts`. */
export const RUNTIME = "curtaincall:place";

/** In rewritten code, this gives the file's `Place`. */
const HERE = "$here()";

type Edit = Span & { readonly text: string };

/** What the rewrite needs to know beside the code. */
export interface RewriteContext {
  readonly loads: readonly Load[];
  /** Whether the bundler takes the module of this call into the program. */
  isBundled(load: Load): boolean;
  /** The files that Workers are started from, by the string that names each. */
  readonly workers: readonly (Span & { readonly path: string })[];
  /** The imports of files that are carried as assets. */
  readonly imported: readonly (FileImport & { readonly path: string })[];
  /** The strings that name a package which another package loads. */
  readonly packages: readonly Span[];
}

/** A variable may hold another string than it was declared with, so the call gets a branch for each case. */
function variableEdits({ kind, callee, call, specifiers }: Load, name: string): Edit[] {
  const quoted = JSON.stringify(specifiers[0]);
  const [bundled, other] =
    kind === "import" ? [kind, `${HERE}.import`] : [kind, `${HERE}.adopt(require)`];
  if (call.args.length > 1) return [];
  const choice = `${name}===${quoted}?${bundled}(${quoted}):${other}(${name})`;
  // With a bracket at its start, the call would join a line that has no semicolon.
  return [{ start: callee.start, end: call.end, text: `${HERE}.same(${choice})` }];
}

function loadEdits(code: Code, { loads, isBundled }: RewriteContext): Edit[] {
  const created = createdRequires(code);
  const exportsRequire = /\bexport\s*(\{[^}]*|\w+\s+)\brequire\b/.test(code.masked);
  // The bundler follows only the global `require`, so a variable that hides it is renamed.
  const renamed = created.flatMap(({ isOwn, variable }) =>
    isOwn && variable?.name === "require" && !exportsRequire ? [variable] : [],
  );
  const calls = loads.flatMap((load): Edit[] => {
    const { callee, kind, isCreated } = load;
    const text = code.text.slice(callee.start, callee.end);
    const [argument] = load.call.args as [Span];
    const name = code.masked.slice(argument.start, argument.end);
    if (isBundled(load) && kind === "resolve")
      return [{ ...load.call, start: callee.start, text: "void 0" }];
    if (isBundled(load) && /^[\w$]+$/.test(name)) return variableEdits(load, name);
    if (isBundled(load)) return isCreated ? [{ ...callee, text: "require" }] : [];
    if (kind === "import") return [{ ...callee, text: `${HERE}.import` }];
    // `createRequire` and `import.meta` have edits of their own.
    const global = /^(module\.)?require\b/;
    if (!global.test(text)) return [];
    return [{ ...callee, text: text.replace(global, `${HERE}.adopt(require)`) }];
  });
  const aliases = code.find(
    /(?<=(?:[^=!<>]=|\?|\|\||&&|\breturn)\s*)\brequire(?=[ \t]*[;,:)\n])|(?<=:\s*)\brequire(?=[ \t]*[;)])/g,
  );
  return [
    ...renamed.map((span) => ({ ...span, text: "$require=0" })),
    ...calls,
    ...aliases.map((span) => ({ ...span, text: `${HERE}.adopt(require)` })),
    ...created.map(({ start, end, isOwn, args }) =>
      isOwn
        ? { start, end, text: `${HERE}.require` }
        : { start, end: (args[0] as Span).start, text: `${HERE}.createRequire(` },
    ),
  ];
}

/** The uses of `process.argv[1]` and `Bun.main` that must be in the same form as a file's own path. */
function entryPaths(code: Code): Span[] {
  const hasOwnPath = /\bimport\.meta\.(url|path|filename)\b|\b__filename\b/.test(code.masked);
  const isCompared = ({ start, end }: Span) =>
    /[!=]==[^;\n&|]*$/.test(code.before(start)) || /^[^;\n&|]*[!=]==/.test(code.after(end));
  return code
    .find(/(?<![\w$.])(?:Bun\.main\b|(?:process|Bun)\.argv\[1\])(?!\s*=[^=])/g)
    .filter(
      (span) =>
        /\b(dirname|realpath\w*)\($/.test(code.before(span.start)) ||
        (hasOwnPath && (isCompared(span) || code.masked.includes("realpath"))),
    );
}

function locationEdits(code: Code, { workers, packages, imported }: RewriteContext): Edit[] {
  const members = code.find(
    /\bimport\.meta(?=\??\.(?:dir|dirname|url|path|file|filename|require|resolve|resolveSync)\b)/g,
  );
  const pathFromHere = (path: string) => JSON.stringify(relative(dirname(code.file), path));
  return [
    ...[...members, ...wholeMetas(code)].map((span) => ({ ...span, text: HERE })),
    ...mainModules(code).map((span) => ({ ...span, text: `${HERE}.mainModule` })),
    ...entryPaths(code).map((span) => ({ ...span, text: `${HERE}.entry` })),
    ...workers.map((it) => ({ ...it, text: `${HERE}.join(${pathFromHere(it.path)})` })),
    ...imported.map((it) => ({
      ...it,
      text: `var ${it.name}=${HERE}.join(${pathFromHere(it.path)})`,
    })),
    ...packages.map((it) => ({
      ...it,
      text: `${HERE}.resolveSync(${code.text.slice(it.start, it.end)})`,
    })),
  ];
}

/** Declares `__dirname` and `__filename`, if the file uses them and does not declare them itself. */
function globalsOf(code: Code): string {
  const declare = (name: string, field: string) => {
    const declared = new RegExp(
      `\\b${name}\\s*(:\\s*\\w+\\s*)?=[^=]|\\b(import|const|let)\\s*\\{[^}]*\\b${name}\\b`,
    );
    const isFree = code.masked.includes(name) && !declared.test(code.masked);
    return isFree ? `var ${name}=${HERE}.${field};` : "";
  };
  return declare("__dirname", "dir") + declare("__filename", "path");
}

function applied(text: string, edits: readonly Edit[]): string {
  let result = "";
  let at = 0;
  // Of two edits that overlap, the outer one wins.
  for (const edit of edits.toSorted((a, b) => a.start - b.start || b.end - a.end)) {
    if (edit.start < at) continue;
    const lineEnds = text.slice(edit.start, edit.end).replace(/[^\n]/g, "");
    result += text.slice(at, edit.start) + edit.text + lineEnds;
    at = edit.end;
  }
  return result + text.slice(at);
}

/**
 * Makes a file ask `embedded/place.ts` for its own location, and for the modules that are not bundled.
 * Every line keeps its number. The result takes the file's name within the built program's files.
 * There is no result if the file needs no change.
 */
export function rewrite(
  code: Code,
  context: RewriteContext,
): ((name: string) => string) | undefined {
  const edits = [...loadEdits(code, context), ...locationEdits(code, context)];
  const globals = globalsOf(code);
  if (edits.length === 0 && !globals) return undefined;
  const isModule = /(?<![\w$.])(import\s*[\s{*"'.]|export\s*[\s{*])(?![\s]*[(:=])/.test(
    code.masked,
  );
  const head = isModule ? `import{placeOf as $placeOf}from"${RUNTIME}";` : "";
  const placeOf = isModule ? "$placeOf" : `require("${RUNTIME}").placeOf`;
  const start = /^\uFEFF?(#!.*\r?\n)?/.exec(code.text)?.[0].length ?? 0;
  const text = applied(code.text, edits);
  const body = text.slice(0, start) + head + globals + text.slice(start);
  return (name) => `${body}\n;function $here(){return ${placeOf}(${JSON.stringify(name)})}\n`;
}
