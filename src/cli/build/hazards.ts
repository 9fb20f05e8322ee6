import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Findings, placeOf } from "./advice.js";
import { typedImports } from "./code/loads.js";
import { shown } from "./options.js";
import type { Source } from "./sources.js";

const MCP_SERVER = "@modelcontextprotocol/server";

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
      "in an executable, process.execPath is the program itself; give it no script if Bun.isStandaloneExecutable, or set BUN_BE_BUN=1 to run a user's script",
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

/** The warnings about a program that lacks no file, and may still fail once it is built. */
export function hazardsOf(findings: Findings): string[] {
  const { project, options, sources, libraries } = findings;
  const own = [...sources.read.values()].filter(({ isOwn }) => isOwn);
  const anyHas = (pattern: RegExp) => own.some(({ code }) => pattern.test(code.masked));
  const hasNoStart = anyHas(/\bdefineCommand\(/) && !anyHas(/\b(runMain|runCommand|routeAndRun)\b/);
  const lacksServer =
    own.some(({ code }) => /["']curtaincall\/mcp["']/.test(code.text)) &&
    !libraries.some(({ manifest }) => manifest.name === MCP_SERVER);
  const entry = shown(options, project.entry);
  return [
    ...own.flatMap((source) => hazardsIn(findings, source)),
    ...pagePlugins(findings),
    ...findings.separate.external
      .filter(({ manifest }) => manifest.private)
      .map(
        (installed) =>
          `the package '${installed.manifest.name}' of --external is private, so nobody can install the result; use ${findings.separate.flagFor(installed)}`,
      ),
    ...(hasNoStart
      ? [`nothing calls runMain; is '${entry}' the file that starts the program?`]
      : []),
    ...(lacksServer
      ? [`${MCP_SERVER} is not installed, so the built program cannot serve MCP`]
      : []),
  ];
}
