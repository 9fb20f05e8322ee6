import type { Analysis } from "./analyze.js";
import { bunLicense } from "./bun-license.js";
import { licensesText } from "./documents.js";
import { carriedFor } from "./files.js";
import { dependencyFields } from "./manifest.js";
import { findPackage, type Installed, isOptionalFor, namesIn } from "./packages.js";
import { nameOf } from "./separate.js";
import type { Target } from "./targets.js";

/** The programs of one build. The first is the entry's, and the others are those of the other `bin` files. */
export type Programs = readonly [Analysis, ...Analysis[]];

/** The licences of all that the programs hold, in a bundle or in the executables for a target. */
export function licensesOf(programs: Programs, target?: Target): string {
  const libraries = programs.flatMap((it) => [...it.libraries, ...carriedFor(it, target)]);
  return target ? licensesText(libraries, bunLicense()) : licensesText(libraries);
}

/** The packages that the programs load from where they are installed, by name. */
export function leftOutOf(programs: Programs): Map<string, Installed | undefined> {
  const [{ project, separate }] = programs;
  const included = programs.flatMap((it) => [...it.libraries, ...it.separate.carried]);
  const unbundled = namesIn(project, "optionalDependencies", "peerDependencies").filter(
    (name) =>
      isOptionalFor(project, name) && !included.some(({ manifest }) => manifest.name === name),
  );
  return new Map([
    ...unbundled.map((name) => [name, findPackage(name, project.folder)] as const),
    ...separate.external.map((installed) => [nameOf(installed), installed] as const),
  ]);
}

/** The fields of `package.json` that make a package manager install those packages. */
export function dependenciesOf(programs: Programs): Record<string, Record<string, string>> {
  return dependencyFields(programs[0].project, leftOutOf(programs));
}
