import { existsSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import type { BunPlugin } from "bun";
import { CliError } from "../errors.js";
import { bundlerError, commonConfig, describeLog } from "./bundler.js";
import { type Package, packageOf } from "./packages.js";
import { licenseFiles, type Project } from "./project.js";

/** What a program is made of. */
export interface Analysis {
  /** The code that may work from source, and fail once it is built. */
  readonly warnings: readonly string[];
  /** Whether the program calls `runMain`. If not, it is a script, and importing it would run it. */
  readonly callsRunMain: boolean;
  /** The licences of the packages that are bundled, as the text of one file. */
  readonly licenses: string;
}

/** The name of the file for {@link Analysis.licenses}. */
export const LICENSES_FILE = "THIRD-PARTY-LICENSES.txt";

/** Code that needs a file which the bundler cannot see, and what to write in its place. */
const HAZARDS = [
  [
    /\bimport\.meta\.dir(name)?\b|\b__dirname\b|\bnew URL\(\s*["'`]\.[^)]*import\.meta\.url/,
    'files beside the source are not copied; import them `with { type: "file" }`',
  ],
  [/\bnew Worker\(/, "a Worker's file is not bundled"],
  [
    /\bbanner\(.*\bfont: *["'](?!Standard["'])/,
    "a font that is given by name is not bundled; import it from figlet/fonts",
  ],
] as const;

const MCP_SERVER = "@modelcontextprotocol/server";
const COMPUTED_IMPORT = "a module whose path is computed is not bundled";

const isKit = (owner: Package | undefined) => owner?.manifest.name === "curtaincall";

function hazardsIn(file: string, text: string): string[] {
  return text.split("\n").flatMap((line, at) => {
    if (/^\s*(\/\/|\/?\*)/.test(line)) return [];
    const found = HAZARDS.filter(([pattern]) => pattern.test(line));
    return found.map(([, advice]) => `${relative(".", file)}:${at + 1}: ${advice}`);
  });
}

/** Whether a package has machine code: built at install, shipped inside, or in a package per system. */
function isNative({ folder, manifest }: Package): boolean {
  const optional = Object.keys(Object(manifest.optionalDependencies));
  const addons = new Bun.Glob("{build,prebuilds}/**/*.node").scanSync(folder);
  return (
    existsSync(join(folder, "binding.gyp")) ||
    optional.some((name) => /\b(linux|darwin|win32)-(x64|arm64)\b/.test(name)) ||
    !addons.next().done
  );
}

function refuseNativeCode(files: readonly string[], libraries: readonly Package[]): void {
  const names = [
    ...libraries.filter(isNative).map(({ manifest }) => `the package '${manifest.name}'`),
    ...files
      .filter((file) => file.endsWith(".node"))
      .map((it) => `the addon '${relative(".", it)}'`),
  ];
  if (names.length === 0) return;
  throw new CliError(["native code cannot be bundled", ...names].join("\n  "), {
    hint: "use a package without native code, or publish the source with its dependencies",
  });
}

function licenseOf({ folder, manifest: { name, version, license } }: Package): string {
  const texts = licenseFiles(folder).map((file) => readFileSync(join(folder, file), "utf8").trim());
  const heading = `${name} ${version ?? ""} (${typeof license === "string" ? license : "see below"})`;
  return `${[heading, ...texts].join("\n\n")}\n`;
}

/** Follows the program's imports, and throws if it holds anything that cannot be bundled. */
export async function analyze(project: Project): Promise<Analysis> {
  const loaded = new Set<string>();
  const recorder: BunPlugin = {
    name: "recorder",
    setup: (build) => void build.onLoad({ filter: /./ }, ({ path }) => void loaded.add(path)),
  };
  const config = { ...commonConfig(project, recorder), conditions: ["module"] };
  const result = await Bun.build(config);
  const owners = new Map([...loaded].sort().map((file) => [file, packageOf(file)]));
  const byFolder = new Map([...owners.values()].flatMap((it) => (it ? [[it.folder, it]] : [])));
  byFolder.delete(project.folder);
  const libraries = [...byFolder.values()];
  // This comes first, since an addon often fails to resolve too, with a less useful message.
  refuseNativeCode([...owners.keys()], libraries);
  if (!result.success) throw bundlerError(result.logs);

  // The bundler reports an import of a computed path only when it is told to refuse them.
  const strict = await Bun.build({ ...config, allowUnresolved: [] });
  const warnings = strict.logs
    .filter(
      ({ level, position }) => level === "error" && position && !isKit(owners.get(position.file)),
    )
    .map((log) => describeLog({ position: log.position, message: COMPUTED_IMPORT }));
  const sources = [...owners]
    .filter(
      ([file, owner]) =>
        /\.[cm]?[jt]sx?$/.test(file) && (!isKit(owner) || owner?.folder === project.folder),
    )
    .map(([file]) => ({ file, text: readFileSync(file, "utf8") }));
  for (const { file, text } of sources)
    if (!relative(project.folder, file).includes("node_modules"))
      warnings.push(...hazardsIn(file, text));
  const anySourceHas = (pattern: RegExp) => sources.some(({ text }) => pattern.test(text));
  const callsRunMain = anySourceHas(/\bimport\s*\{[^}]*\brunMain\b|\.runMain\(/);
  if (anySourceHas(/\bdefineCommand\(/) && !anySourceHas(/\b(runMain|runCommand|routeAndRun)\b/))
    warnings.push(
      `nothing calls runMain; is '${relative(".", project.entry)}' the file that starts the program?`,
    );
  if (
    anySourceHas(/["']curtaincall\/mcp["']/) &&
    !libraries.some((it) => it.manifest.name === MCP_SERVER)
  )
    warnings.push(`${MCP_SERVER} is not installed, so the built program cannot serve MCP`);
  const licenses = libraries.map(licenseOf).join(`\n${"-".repeat(80)}\n\n`);
  return { warnings, callsRunMain, licenses };
}
