import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Package, packagesAbove } from "./packages.js";

/** The name of the file that holds the licences of all that is built in. */
export const LICENSES_FILE = "THIRD-PARTY-LICENSES.txt";

const README = /^readme(\.|$)/i;
const LICENSE = /^(licen[cs]e|copying|notice)([.-]|$)/i;

function filesMatching(folder: string, pattern: RegExp): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => pattern.test(name) && !/\.[cm]?[jt]sx?$/.test(name))
    .filter((entry) => !entry.isDirectory())
    .map(({ name }) => join(folder, name))
    .sort();
}

/** The root of the workspace that a package is in. */
function workspaceOf({ folder }: Package): string | undefined {
  const isRoot = (it: Package) =>
    !!it.manifest.workspaces || existsSync(join(it.folder, "pnpm-workspace.yaml"));
  return dirname(folder) === folder ? undefined : [...packagesAbove(folder)].find(isRoot)?.folder;
}

/** The paths of a project's README and licence. In a workspace, the root's stand in for missing ones. */
export function documentsOf(project: Package): string[] {
  const workspace = workspaceOf(project);
  return [README, LICENSE].flatMap((pattern) => {
    const own = filesMatching(project.folder, pattern);
    return own.length > 0 || !workspace ? own : filesMatching(workspace, pattern);
  });
}

/** Copies the project's README and licence into a folder, and gives their names. */
export function copyDocuments(project: Package, folder: string): string[] {
  return documentsOf(project).map((path) => {
    cpSync(path, join(folder, basename(path)), { dereference: true });
    return basename(path);
  });
}

function licenseOf({ folder, manifest: { name, version, license } }: Package): string {
  const texts = filesMatching(folder, LICENSE).map((path) => readFileSync(path, "utf8").trim());
  const heading = `${name} ${version ?? ""} (${typeof license === "string" ? license : "see below"})`;
  return `${[heading, ...texts].join("\n\n")}\n`;
}

/** The text of {@link LICENSES_FILE}, for these packages and any further notices. */
export function licensesText(libraries: readonly Package[], ...notices: string[]): string {
  const texts = [...new Set(libraries.map(licenseOf)), ...notices];
  return texts.join(`\n${"-".repeat(80)}\n\n`);
}
