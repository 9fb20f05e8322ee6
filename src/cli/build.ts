import { existsSync, realpathSync, writeFileSync } from "node:fs";
import { isAbsolute, join, resolve } from "node:path";
import { splitLine } from "../core/argv/split.js";
import { shellQuote } from "../core/render/text.js";
import {
  CliError,
  defineCommand,
  parseAsBoolean,
  parseAsEnum,
  parseAsPath,
  parseAsRecord,
  parseAsString,
} from "../index.js";
import { step } from "../script/index.js";
import { type Analysis, analyze } from "./build/analyze.js";
import { archiveName, SUMS_FILE, writeArchives } from "./build/binary.js";
import { writeBundle } from "./build/bundle.js";
import { ENTITLEMENTS, ENTITLEMENTS_FILE } from "./build/macos.js";
import { droppedFields } from "./build/manifest.js";
import { packageFolder, writePackages } from "./build/npm.js";
import { type BuildOptions, besideSources, isDefinition, loadPlugins } from "./build/options.js";
import { replaceOutput } from "./build/output.js";
import { type Project, readProjects } from "./build/project.js";
import type { Programs } from "./build/published.js";
import { admits, currentTarget, TARGETS, type Target } from "./build/targets.js";

interface Format {
  /** Writes the format's files into an empty folder. */
  write(programs: Programs, targets: Target[], folder: string): Promise<void>;
  /** The command lines that would publish the files in `out`. */
  publish(project: Project, targets: Target[], out: string): string[][];
}

function npmPublish({ version }: Project, folder: string): string[] {
  // npm takes `a/b` for a repository on GitHub, and refuses a prerelease that has no tag.
  const path = isAbsolute(folder) || /^\.\.?[\\/]/.test(folder) ? folder : `./${folder}`;
  return ["npm", "publish", path, ...(/^[\d.]+-/.test(version) ? ["--tag", "next"] : [])];
}

const FORMATS = {
  bundle: {
    write: (programs, _targets, folder) => writeBundle(programs, folder),
    publish: (project, _targets, out) => [npmPublish(project, out)],
  },
  binary: {
    write: writeArchives,
    publish(project, targets, out) {
      const files = [...targets.map((target) => archiveName(project, target)), SUMS_FILE];
      const paths = files.map((file) => join(out, file));
      return [["gh", "release", "create", `v${project.version}`, ...paths]];
    },
  },
  npm: {
    write: writePackages,
    // The main package is last, so that nobody can install it before its executables exist.
    publish: (project, targets, out) =>
      [...targets, undefined].map((it) =>
        npmPublish(project, join(out, packageFolder(project, it))),
      ),
  },
} satisfies Record<string, Format>;

/** `all` is every target that the project's `os`, `cpu` and `libc` allow. */
function chooseTargets(project: Project, given: readonly (Target | "all")[]): Target[] {
  const names: readonly string[] = given.length > 0 ? given : [currentTarget()];
  const targets = TARGETS.filter(
    (target) => names.includes(target) || (names.includes("all") && admits(project, target)),
  );
  if (targets.length > 0) return targets;
  const system = given.length > 0 ? "any system that package.json allows" : currentTarget();
  throw new CliError(`Bun cannot compile for ${system}`, { hint: "choose a --target" });
}

function warningsOf(programs: Programs, targets: readonly Target[]): string[] {
  const [{ project, options }] = programs;
  const dropped = droppedFields({
    programs: programs.map((it) => it.project),
    options,
    sources: programs.flatMap(({ sources }) => [...sources.read.keys(), ...sources.data]),
    bundled: programs.flatMap(({ libraries }) => libraries.map((it) => `${it.manifest.name}`)),
  });
  const excluded = targets
    .filter((target) => !admits(project, target))
    .map((target) => `the "os", "cpu" or "libc" of package.json rules out ${target}`);
  return [...new Set([...programs.flatMap((it) => it.warnings), ...dropped, ...excluded])];
}

export default defineCommand({
  meta: { name: "build", description: "Build a program into a form that others can install" },
  args: {
    file: parseAsPath({ type: "file", mustExist: true })
      .positional()
      .withDescription("The file that starts the program"),
    format: parseAsEnum(["bundle", "binary", "npm"])
      .withAlias("f")
      .withDefault("bundle")
      .withDescription(
        "A package for Bun, archives of executables, or packages that need only Node",
      ),
    target: parseAsEnum([...TARGETS, "all"])
      .withAlias("t")
      .variadic({ greedy: true, separator: "," })
      .withPlaceholder("target")
      .withDescription("The systems to compile for, if not this one"),
    out: parseAsPath({ type: "directory" })
      .withAlias("o")
      .withDefault("dist")
      .withDescription("Where to write; only files of an earlier build are replaced"),
    asset: parseAsPath({ mustExist: true })
      .variadic()
      .withDescription("A file or folder that the program reads"),
    external: parseAsString
      .variadic()
      .withPlaceholder("package")
      .withDescription("A package that stays a dependency, and is not bundled"),
    entry: parseAsPath({ type: "file", mustExist: true })
      .variadic()
      .withDescription("A further entry point, such as a Worker's"),
    define: parseAsRecord(
      parseAsString.refine(isDefinition, `expected JSON; write text as 'NAME="text"'`),
    )
      .optional()
      .withPlaceholder("name=value")
      .withDescription("Replace a global name with a value, written as JSON"),
    plugin: parseAsString
      .variadic()
      .withPlaceholder("module")
      .withDescription("A module that exports a plugin for Bun.build"),
    try: parseAsString
      .refine((words) => !splitLine(words).quote, "expected every quote to be closed")
      .variadic()
      .allowDash()
      .withPlaceholder("words")
      .withDescription("Run the built program with these words, and fail if it fails"),
    man: parseAsBoolean
      .optional()
      .withDescription(
        "Run the program up to runMain for an archive's man page; with --no-man, never",
      ),
  },
  help: {
    examples: [
      "curtaincall build src/cli.ts",
      "curtaincall build src/cli.ts --format npm --target all",
      "curtaincall build src/cli.ts --asset templates --try 'new demo'",
    ],
  },
  async run({ args, sources, tempDir, defer, signal }) {
    // A config file's targets are meant for the formats that have any.
    if (args.format === "bundle" && sources.target === "flag") {
      throw new CliError("--target has no effect on a bundle, which runs wherever Bun does", {
        hint: "add --format binary or --format npm",
        exitCode: 2,
      });
    }
    const format: Format = FORMATS[args.format];
    const projects = readProjects(args.file);
    const [project] = projects;
    const targets = args.format === "bundle" ? [] : chooseTargets(project, args.target);
    const [start, out] = [process.cwd(), resolve(args.out)];
    const plugins = args.plugin.map((name) => loadPlugins(name, [start, project.folder]));
    const entries = new Set(args.entry.map((path) => realpathSync(path)));
    entries.delete(project.entry);
    const options: BuildOptions = {
      format: args.format,
      assets: args.asset.map((path) => besideSources(path, start)),
      externals: args.external,
      entries: [...entries],
      define: args.define ?? {},
      plugins: (await Promise.all(plugins)).flat(),
      man: args.man,
      tries: args.try,
      start,
      out,
    };
    // The bundler names source files relative to the working directory.
    process.chdir(project.folder);
    defer(() => process.chdir(start));

    const programs = await step("Check the imports", async () => {
      const analyses: Analysis[] = [];
      for (const each of projects) analyses.push(await analyze(each, options, targets));
      return analyses as [Analysis];
    });
    for (const warning of warningsOf(programs, targets)) console.warn(`warning: ${warning}`);
    const staging = await tempDir();
    await format.write(programs, targets, staging);
    signal.throwIfAborted();
    replaceOutput(out, args.format, staging);
    // Two formats share this file, and the author may have changed it. So no build replaces it.
    const entitlements = join(out, ENTITLEMENTS_FILE);
    if (targets.some((target) => target.startsWith("darwin")) && !existsSync(entitlements))
      writeFileSync(entitlements, ENTITLEMENTS);

    const lines = format
      .publish(project, targets, args.out)
      .map((it) => it.map(shellQuote).join(" "));
    const built = `Built ${project.name} ${project.version} in ${shellQuote(args.out)}.`;
    console.log(`${built} To publish it:\n\n  ${lines.join("\n  ")}`);
  },
});
