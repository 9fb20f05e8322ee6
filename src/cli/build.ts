import { isAbsolute, join, resolve } from "node:path";
import { type Analysis, analyze } from "../build/analyze.js";
import { archiveName, SUMS_FILE, writeArchives } from "../build/binary.js";
import { writeBundle } from "../build/bundle.js";
import { packageFolder, writePackages } from "../build/npm.js";
import { replaceOutput } from "../build/output.js";
import { type Project, readProject } from "../build/project.js";
import { currentTarget, TARGETS, type Target } from "../build/targets.js";
import { CliError, defineCommand, parseAsEnum, parseAsPath } from "../index.js";
import { shellQuote } from "../output/text.js";
import { step } from "../script/index.js";

interface Format {
  /** Writes the format's files into an empty folder. */
  write(project: Project, analysis: Analysis, targets: Target[], folder: string): Promise<void>;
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
    write: (project, analysis, _targets, folder) =>
      step("Bundle", () => writeBundle(project, analysis, folder)),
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

function chooseTargets(given: readonly (Target | "all")[]): Target[] {
  const names: readonly string[] = given.length > 0 ? given : [currentTarget()];
  const targets = TARGETS.filter((target) => names.includes("all") || names.includes(target));
  if (targets.length > 0) return targets;
  throw new CliError(`Bun cannot compile for ${currentTarget()}`, { hint: "choose a --target" });
}

export default defineCommand({
  meta: { name: "build", description: "Build a program into a form that others can install" },
  args: {
    entry: parseAsPath({ type: "file", mustExist: true })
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
  },
  help: {
    examples: [
      "curtaincall build src/cli.ts",
      "curtaincall build src/cli.ts --format npm --target all",
    ],
  },
  async run({ args, tempDir, defer, signal }) {
    if (args.format === "bundle" && args.target.length > 0) {
      throw new CliError("--target has no effect on a bundle, which runs wherever Bun does", {
        hint: "add --format binary or --format npm",
        exitCode: 2,
      });
    }
    const format: Format = FORMATS[args.format];
    const targets = args.format === "bundle" ? [] : chooseTargets(args.target);
    const project = readProject(args.entry);
    const [start, out] = [process.cwd(), resolve(args.out)];
    // The bundler names source files relative to the working directory.
    process.chdir(project.folder);
    defer(() => process.chdir(start));

    const analysis = await step("Check the imports", () => analyze(project));
    for (const warning of analysis.warnings) console.warn(`warning: ${warning}`);
    const staging = await tempDir();
    await format.write(project, analysis, targets, staging);
    signal.throwIfAborted();
    replaceOutput(out, args.format, staging);

    const lines = format
      .publish(project, targets, args.out)
      .map((it) => it.map(shellQuote).join(" "));
    const built = `Built ${project.name} ${project.version} in ${shellQuote(args.out)}.`;
    console.log(`${built} To publish it:\n\n  ${lines.join("\n  ")}`);
  },
});
