import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, sep } from "node:path";
import { shellQuote } from "../../core/render/text.js";
import { CliError } from "../../errors.js";
import { packageName } from "./embedded/modules.js";
import { type BuildOptions, flagFor } from "./options.js";
import {
  DEPENDENCY_FIELDS,
  findPackage,
  type Installed,
  namesIn,
  type Package,
  packageOf,
  requiredPeersOf,
  withDependencies,
} from "./packages.js";
import type { Project } from "./project.js";

/** The package at a path such as `node_modules/sharp`. Any other path gives nothing. */
export function installedAt(path: string): Installed | undefined {
  const modules = basename(dirname(path)).startsWith("@") ? dirname(dirname(path)) : dirname(path);
  if (basename(modules) !== "node_modules" || !existsSync(join(path, "package.json")))
    return undefined;
  return findPackage(nameOf({ link: path }), dirname(modules));
}

/** The name by which a package is imported. With an `npm:` alias, that is not the package's own name. */
export function nameOf({ link }: Pick<Installed, "link">): string {
  const scope = basename(dirname(link));
  return scope.startsWith("@") ? `${scope}/${basename(link)}` : basename(link);
}

/** The project's dependencies. A package of its workspace is replaced by that package's dependencies. */
function dependenciesOf(project: Package): Installed[] {
  const own = new Map([[project.folder, project]]);
  const found: Installed[] = [];
  for (const each of own.values()) {
    const fields = each === project ? DEPENDENCY_FIELDS : ["dependencies", "optionalDependencies"];
    for (const next of namesIn(each, ...fields).flatMap(
      (it) => findPackage(it, each.folder) ?? [],
    )) {
      const isSibling =
        next.link !== next.folder && !next.folder.split(sep).includes("node_modules");
      if (!isSibling || next.manifest.name === "curtaincall") found.push(next);
      else if (!own.has(next.folder)) own.set(next.folder, next);
    }
  }
  return found;
}

/** The packages that are kept out of the bundle, and loaded from their own files at run time. */
export class SeparatePackages {
  /** Those of `--external`, which a package manager installs. */
  readonly external: readonly Installed[];
  /** Those whose folder is an `--asset`. The built program carries them, with their dependencies. */
  readonly carried: readonly Installed[];
  private readonly direct: readonly Installed[];

  constructor(
    private readonly project: Project,
    private readonly options: BuildOptions,
  ) {
    this.direct = dependenciesOf(project);
    this.external = this.withPeers(options.externals.map((name) => this.find(name)));
    this.carried = this.withPeers(options.assets.flatMap((path) => installedAt(path) ?? []));
    if (options.format !== "binary" || this.external.length === 0) return;
    const flags = options.externals.map((name) => this.flagFor(this.find(name))).join(" ");
    throw new CliError(
      "--external does not work with --format binary, which installs no packages",
      {
        hint: `carry the package inside the executable with ${flags}, or use --format npm`,
        exitCode: 2,
      },
    );
  }

  private find(name: string): Installed {
    if (name !== packageName(name) || /^[./]|\*/.test(name))
      throw new CliError(`--external takes the name of one package, and '${name}' is none`, {
        hint: "for a file of your own, use --asset",
        exitCode: 2,
      });
    const found =
      findPackage(name, this.project.folder) ??
      this.direct.flatMap(withDependencies).find((it) => nameOf(it) === name);
    if (found) return found;
    throw new CliError(`the package '${name}' of --external is not installed`, {
      hint: `check its name, or run 'bun add ${shellQuote(name)}'`,
    });
  }

  /** A package and its user must share one copy of a peer, as ink and its user share React. */
  private withPeers(packages: readonly Installed[]): Installed[] {
    const all = new Map(packages.map((it) => [it.folder, it]));
    for (const each of all.values()) {
      for (const name of requiredPeersOf(each)) {
        const peer = findPackage(name, this.project.folder);
        if (peer && !all.has(peer.folder)) all.set(peer.folder, peer);
      }
    }
    return [...all.values()];
  }

  /** Whether an import in a folder leads into one of these packages. */
  has(specifier: string, from: string): boolean {
    const name = packageName(specifier);
    const named = [...this.external, ...this.carried].filter((it) => nameOf(it) === name);
    // A library that has another version of its own keeps that version.
    return named.some(({ folder }) => folder === (findPackage(name, from)?.folder ?? folder));
  }

  /** Whether a file belongs to one of these packages. */
  contains(file: string): boolean {
    const folder = packageOf(realpathSync(file))?.folder;
    return [...this.external, ...this.carried].some((it) => it.folder === folder);
  }

  /** The project's dependency that brings a library in. That may be the library itself. */
  userOf(library: Package): Installed {
    const isLibrary = ({ folder }: Package) => folder === library.folder;
    const byName = findPackage(`${library.manifest.name}`, realpathSync(this.project.folder));
    return (
      this.direct.find(isLibrary) ??
      this.direct.find((it) => withDependencies(it).some(isLibrary)) ??
      (byName && isLibrary(byName) ? byName : { ...library, link: library.folder })
    );
  }

  /** The flag that keeps a package out of the bundle. It is `--asset` where users cannot install the package. */
  flagFor(installed: Installed): string {
    return this.options.format === "binary" || installed.manifest.private
      ? flagFor(this.options, "asset", installed.link)
      : `--external ${nameOf(installed)}`;
  }
}
