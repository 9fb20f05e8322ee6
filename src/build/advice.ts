import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, join } from "node:path";
import type { Inputs } from "./bundler.js";
import { typedImports } from "./code/loads.js";
import { documentsOf } from "./documents.js";
import type { Need } from "./needs.js";
import { flagFor, shown } from "./options.js";
import { isWithin, type Package } from "./packages.js";
import { installedAt, nameOf, type SeparatePackages } from "./separate.js";
import type { Source } from "./sources.js";

/** What the advice is drawn from. */
export interface Findings extends Inputs {
  readonly separate: SeparatePackages;
  readonly needs: readonly Need[];
  readonly libraries: readonly Package[];
}

/** With more files than this, a package is better taken whole. */
const MOST_FILES = 3;
const MCP_SERVER = "@modelcontextprotocol/server";

const real = (path: string) => (existsSync(path) ? realpathSync(path) : path);

/** Whether a need is for a file that is built in with no flag: a `package.json`, or a README or licence. */
export function isAutomatic(project: Package, { kind, path }: Need): boolean {
  if (kind !== "data" || !existsSync(path)) return false;
  return basename(path) === "package.json" || documentsOf(project).includes(path);
}

function isMet({ project, options, separate }: Findings, need: Need): boolean {
  const { kind, source } = need;
  const path = real(need.path);
  const given = [...options.assets, ...options.entries].map(real);
  if (kind === "computed") return given.length + options.externals.length > 0;
  if (kind === "package") return separate.holds(join(path, "package.json"));
  if (isAutomatic(project, need) || (existsSync(path) && separate.holds(path))) return true;
  // A library's module needs the modules that it imports too.
  if (kind === "module" && !source.isOwn) return options.entries.includes(path);
  if (kind === "module" && path === project.entry) return true;
  return given.some((it) => isWithin(it, path) || isWithin(path, it));
}

function listed(items: readonly string[]): string {
  const more = items.length - MOST_FILES;
  return items.slice(0, MOST_FILES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** The warning for the needs of one place in the author's code. */
function ownWarning({ options, separate }: Findings, needs: readonly Need[]): string {
  const [{ kind, path }] = needs as [Need];
  const installed = kind === "package" && installedAt(path);
  if (installed)
    return `the package '${nameOf(installed)}' is looked up by name at run time; add ${separate.flagFor(installed)}`;
  if (kind === "computed") {
    const flag =
      options.format === "binary" ? "--asset node_modules/<package>" : "--external <package>";
    return `a module whose name is computed is not bundled; if it is yours, add --entry <file> or ${flag}`;
  }
  if (kind === "folder")
    return `the files in '${shown(options, path)}' are not in the build; add --asset <path> for those that are read`;
  const names = listed(needs.map((it) => `'${shown(options, it.path)}'`));
  const flags = needs.map((it) =>
    flagFor(options, it.kind === "module" ? "entry" : "asset", it.path),
  );
  if (!existsSync(path))
    return `${names} does not exist; if it is read, make it and add ${flags[0]}`;
  return `${names} ${needs.length > 1 ? "are" : "is"} not in the build; add ${flags.join(" ")}`;
}

/** The warning for the needs of one of the project's dependencies, and of the libraries that it brings in. */
function libraryWarning(findings: Findings, needs: readonly Need[]): string {
  const { options, separate } = findings;
  const user = userOf(findings, needs[0] as Need);
  const paths = [...new Set(needs.map(({ path }) => path))];
  const isWhole = paths.length > MOST_FILES || needs.some(({ kind }) => kind !== "data");
  const flags = isWhole
    ? [separate.flagFor(user)]
    : paths.map((it) => flagFor(options, "asset", it));
  const names = listed([...new Set(paths.map((path) => `'${basename(path)}'`))]);
  return `the package '${nameOf(user)}' uses ${names}, which the build lacks; add ${flags.join(" ")}`;
}

function userOf({ sources, separate }: Findings, { source }: Need) {
  return separate.userOf(sources.ownerOf(source.code.file) as Package);
}

const placeOf = ({ options }: Findings, { code }: Source, at: number) =>
  `${shown(options, code.file)}:${code.lineOf(at)}`;

function missingFiles(findings: Findings): string[] {
  const unmet = findings.needs.filter((need) => !isMet(findings, need));
  const isFirst = (need: Need, index: number, all: Need[]) =>
    need.kind === "computed" ||
    all.findIndex((it) => it.path === need.path && it.kind === need.kind) === index;
  const own = unmet.filter(({ source }) => source.isOwn).filter(isFirst);
  const ofLibraries = unmet.filter(
    (need) => !need.source.isOwn && userOf(findings, need).manifest.name !== "curtaincall",
  );
  const byPlace = Map.groupBy(own, ({ source, at }) => placeOf(findings, source, at));
  const byUser = Map.groupBy(ofLibraries, (need) => userOf(findings, need).link);
  return [
    ...[...byPlace].flatMap(([place, all]) =>
      [
        ...Map.groupBy(
          all,
          ({ kind, path }) => (/data|module/.test(kind) && existsSync(path)) || path,
        ).values(),
      ].map((needs) => `${place}: ${ownWarning(findings, needs)}`),
    ),
    ...[...byUser.values()].map((needs) => libraryWarning(findings, needs)),
  ];
}

/** The author's code that works from source and fails once it is built, and that no flag can mend. */
function hazardsIn(findings: Findings, source: Source): string[] {
  const { code } = source;
  const fonts = code
    .find(/\bbanner\(.*\bfont: *["']/g)
    .filter(({ end }) => code.textOf(end) !== "Standard");
  const databases = typedImports(code).filter(
    ({ attributes }) => attributes.includes("sqlite") && !attributes.includes("embed"),
  );
  const isExecutable =
    findings.options.format !== "bundle" && !/BUN_BE_BUN|isStandaloneExecutable/.test(code.text);
  const scripts = isExecutable
    ? code.find(/(\[|\b(spawn|execFile)(Sync)?\(|`\$\{)process\.execPath\b/g)
    : [];
  const warn = (spans: readonly { start: number }[], advice: string) =>
    spans.map(({ start }) => `${placeOf(findings, source, start)}: ${advice}`);
  return [
    ...warn(fonts, "a font that is given by name is not bundled; import it from figlet/fonts"),
    ...warn(
      databases,
      `this database is looked for in the caller's folder; add embed: "true" to its import`,
    ),
    ...warn(
      scripts,
      "in an executable, process.execPath is the program itself; to run a script with it, set BUN_BE_BUN=1",
    ),
  ];
}

/** Bun's server takes the plugins for a page from `bunfig.toml`, which the build does not read. */
function pagePlugins({ project, options, pages }: Findings): string[] {
  const path = join(project.folder, "bunfig.toml");
  if (pages.size === 0 || options.plugins.length > 0 || !existsSync(path)) return [];
  const names: string[] =
    Object(Bun.TOML.parse(readFileSync(path, "utf8"))).serve?.static?.plugins ?? [];
  return names.map((name) => `bunfig.toml gives the pages a plugin; add --plugin ${name}`);
}

/** The warnings about code that may work from source, and fail once it is built. */
export function warningsOf(findings: Findings): string[] {
  const { project, options, sources, libraries } = findings;
  const own = [...sources.read.values()].filter(({ isOwn }) => isOwn);
  const anyHas = (pattern: RegExp) => own.some(({ code }) => pattern.test(code.masked));
  const hasNoStart = anyHas(/\bdefineCommand\(/) && !anyHas(/\b(runMain|runCommand|routeAndRun)\b/);
  const lacksServer =
    own.some(({ code }) => /["']curtaincall\/mcp["']/.test(code.text)) &&
    !libraries.some(({ manifest }) => manifest.name === MCP_SERVER);
  const entry = shown(options, project.entry);
  return [
    ...missingFiles(findings),
    ...own.flatMap((source) => hazardsIn(findings, source)),
    ...pagePlugins(findings),
    ...(hasNoStart
      ? [`nothing calls runMain; is '${entry}' the file that starts the program?`]
      : []),
    ...(lacksServer
      ? [`${MCP_SERVER} is not installed, so the built program cannot serve MCP`]
      : []),
  ];
}
