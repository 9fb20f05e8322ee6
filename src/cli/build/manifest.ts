import { existsSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { documentsOf } from "./documents.js";
import { type BuildOptions, flagFor, shown } from "./options.js";
import {
  DEPENDENCY_FIELDS,
  type Installed,
  isOptionalFor,
  isWithin,
  namesIn,
  type Package,
} from "./packages.js";
import { binsOf, type Project } from "./project.js";

/** The fields that are about the source, or that the build writes anew. No user of the result misses them. */
const REPLACED =
  `name version type bin files engines private scripts imports sideEffects directories
  dependencies devDependencies optionalDependencies peerDependencies peerDependenciesMeta
  bundledDependencies bundleDependencies trustedDependencies patchedDependencies overrides resolutions
  workspaces catalog catalogs packageManager devEngines pnpm gypfile`.split(/\s+/);

/** The fields that name files of the source, which the result does not have. */
const FILE_FIELDS = [
  "exports",
  "main",
  "module",
  "browser",
  "types",
  "typings",
  "typesVersions",
  "man",
];

/** With these under `publishConfig`, pnpm would publish other files than the built ones. */
const REDIRECTS = [...FILE_FIELDS, "bin", "directory", "executableFiles"];

const isLocal = (range: unknown) => /^((git\+)?file:|link:|[./~]\.?\/|\/|\w:\\)/.test(`${range}`);

function without(fields: unknown, names: readonly string[]): Record<string, unknown> {
  return Object.fromEntries(Object.entries(Object(fields)).filter(([key]) => !names.includes(key)));
}

/** The text of the project's `package.json` as the program reads it: without the author's local paths. */
export function publicManifest({ manifest }: Package): string {
  const fields = Object.entries(manifest).map(([key, value]) => {
    if (!/dependencies$|^overrides$|^resolutions$/i.test(key) || Array.isArray(value))
      return [key, value];
    const sources = Object.entries(Object(value));
    return [key, Object.fromEntries(sources.map(([name, it]) => [name, isLocal(it) ? "*" : it]))];
  });
  return `${JSON.stringify(Object.fromEntries(fields), null, 2)}\n`;
}

/** Writes the `package.json` of a package that is built from the project. */
export function writeManifest(
  project: Project,
  folder: string,
  fields: Record<string, unknown>,
): void {
  const { name, version, manifest } = project;
  const kept = without(manifest, [...REPLACED, ...FILE_FIELDS]);
  const config = { ...without(manifest.publishConfig, REDIRECTS), ...Object(fields.publishConfig) };
  const publishConfig = Object.keys(config).length > 0 ? config : undefined;
  const text = JSON.stringify({ name, version, ...kept, ...fields, publishConfig }, null, 2);
  writeFileSync(join(folder, "package.json"), `${text}\n`);
}

/** The `engines` of the result. The author's range for the runtime is kept if it starts at `oldest` or later. */
export function enginesField({ manifest }: Package, runtime: string, oldest: string): object {
  const own: unknown = Object(manifest.engines)[runtime];
  const lowest = (range: unknown) => {
    const [, major = 0, minor = 0, patch = 0] =
      /(\d+)(?:\.(\d+))?(?:\.(\d+))?/.exec(`${range}`) ?? [];
    return `${Number(major)}.${Number(minor)}.${Number(patch)}`;
  };
  const isNarrower = Bun.semver.order(lowest(own), lowest(oldest)) >= 0;
  return { [runtime]: isNarrower ? own : `>=${oldest}` };
}

/** The `bin` field that makes each command run the file of its program. */
export function binField(files: readonly (readonly [Project, string])[]): Record<string, string> {
  return Object.fromEntries(
    files.flatMap(([{ command, aliases }, path]) =>
      [command, ...aliases].map((name) => [name, path]),
    ),
  );
}

/** The version range for a dependency of the result. A local or workspace range becomes the installed version. */
function rangeOf(project: Package, name: string, installed?: Installed): string {
  const [range] = DEPENDENCY_FIELDS.flatMap((field) => Object(project.manifest[field])[name] ?? []);
  const isPublic = range && !isLocal(range) && !/^(workspace|catalog):/.test(range);
  return isPublic ? range : `${installed?.manifest.version ?? "*"}`;
}

/** The fields that make a package manager install the packages that were left out, by their names. */
export function dependencyFields(
  project: Package,
  leftOut: ReadonlyMap<string, Installed | undefined>,
): Record<string, Record<string, string>> {
  const fields: Record<string, Record<string, string>> = {};
  for (const [name, installed] of [...leftOut].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const isPeer = namesIn(project, "peerDependencies").includes(name);
    const isOptional = isOptionalFor(project, name);
    const field = isPeer
      ? "peerDependencies"
      : isOptional
        ? "optionalDependencies"
        : "dependencies";
    fields[field] = { ...fields[field], [name]: rangeOf(project, name, installed) };
  }
  const meta = project.manifest.peerDependenciesMeta as Record<string, string> | undefined;
  return fields.peerDependencies && meta ? { ...fields, peerDependenciesMeta: meta } : fields;
}

/** What is in the result, to compare `package.json` with. */
export interface BuiltContents {
  readonly programs: readonly Project[];
  readonly options: BuildOptions;
  /** The bundled source files. */
  readonly sources: readonly string[];
  /** The names of the bundled packages. */
  readonly bundled: readonly string[];
}

/** The entries of `files` that the result has nothing of. */
function unbuiltFiles(project: Project, { options, sources }: BuiltContents): string[] {
  const inBuild = [
    ...[...sources, ...options.assets, ...documentsOf(project), options.out],
    ...binsOf(project).map(([, path]) => path),
    ...["package.json", "dist"].map((name) => join(project.folder, name)),
  ];
  const patterns = [project.manifest.files ?? []].flat().map(String);
  return patterns
    .filter((pattern) => !pattern.startsWith("!"))
    .flatMap((pattern) => {
      const glob = new Bun.Glob(pattern.replace(/^\.?\/|\/(\*\*(\/\*)?)?$/g, ""));
      const paths = [...glob.scanSync({ cwd: project.folder, absolute: true, onlyFiles: false })];
      const isBuilt = (path: string) =>
        inBuild.some((it) => isWithin(path, it) || isWithin(it, path));
      return paths.some(isBuilt) ? [] : paths.sort();
    });
}

/** The warnings about all that `package.json` promises, and the result does not keep. */
export function droppedFields(contents: BuiltContents): string[] {
  const { programs, options, bundled } = contents;
  const [project] = programs as [Project];
  const { manifest, folder } = project;
  const commands = programs.flatMap(({ command, aliases }) => [command, ...aliases]);
  const bins = binsOf(project).filter(([command]) => !commands.includes(command));
  const files = unbuiltFiles(project, contents).map((path) => flagFor(options, "asset", path));
  const warnings = [
    ...bins.map(([command, path]) => {
      const reason = existsSync(path) ? "is not JavaScript or TypeScript" : "does not exist";
      return `the command '${command}' is not built, because '${shown(options, path)}' ${reason}`;
    }),
    ...(files.length > 0
      ? [
          `"files" in package.json lists more than is built in; if the program reads it, add ${files.join(" ")}`,
        ]
      : []),
  ];
  // An archive is not a package, so it makes none of the other promises.
  if (options.format === "binary") return warnings;
  // `bun init` and `npm init` name the entry or a missing file here, though nobody imports it.
  const isMeant = (value: unknown) => {
    if (typeof value !== "string") return true;
    const path = resolve(folder, value);
    return path !== project.entry && (existsSync(path) || !/^(\.\/)?index\.[jt]s$/.test(value));
  };
  const dropped = [
    ...FILE_FIELDS.filter((field) => field in manifest && isMeant(manifest[field])),
    ...["preinstall", "install", "postinstall"]
      .filter((name) => name in Object(manifest.scripts))
      .map((name) => `scripts.${name}`),
    ...REDIRECTS.filter((it) => it in Object(manifest.publishConfig)).map(
      (it) => `publishConfig.${it}`,
    ),
  ].map((field) => `"${field}"`);
  const peers = namesIn(project, "peerDependencies").filter((name) => bundled.includes(name));
  return [
    ...warnings,
    ...(dropped.length > 0
      ? [`the built package holds only commands, so its package.json has no ${dropped.join(", ")}`]
      : []),
    ...peers.map(
      (name) =>
        `the peer dependency '${name}' is bundled; to use the user's copy, add --external ${name}`,
    ),
  ];
}
