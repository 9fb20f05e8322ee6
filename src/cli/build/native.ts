import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../errors.js";
import { type BuildOptions, shown } from "./options.js";
import { findPackage, namesIn, type Package, packageOf, withDependencies } from "./packages.js";
import type { SeparatePackages } from "./separate.js";
import { admits, type Target } from "./targets.js";

const NATIVE_FILE = /\.(node|so|dylib|dll)$/;
const SYSTEM_NAME = /\b(linux(musl)?|darwin|win32|windows)-(x64|arm64)\b/;

function addonsIn(folder: string): string[] {
  const scan = (glob: string) => [...new Bun.Glob(glob).scanSync({ cwd: folder, absolute: true })];
  return ["*.node", "build/**/*.node", "prebuilds/**/*.node"].flatMap(scan);
}

/** Whether a package holds another package's machine code for one system. */
export function isPlatformPackage(library: Package): boolean {
  const { name, cpu = [] } = library.manifest;
  return (
    SYSTEM_NAME.test(`${name}`) ||
    ([cpu].flat().length === 1 && platformNames(library).length === 0)
  );
}

const platformNames = (it: Package) =>
  namesIn(it, "optionalDependencies").filter((name) => SYSTEM_NAME.test(name));

/** Whether a package has machine code: built at install, shipped inside, or in a package per system. */
export function isNative(library: Package): boolean {
  return (
    existsSync(join(library.folder, "binding.gyp")) ||
    platformNames(library).length > 0 ||
    addonsIn(library.folder).length > 0
  );
}

/** The system and processor that a file's header names, such as `linux-x64`. */
function systemOf(file: string): string | undefined {
  const header = Buffer.alloc(1024);
  const descriptor = openSync(file, "r");
  readSync(descriptor, header);
  closeSync(descriptor);
  const cpu = (code: number, x64: number, arm64: number) =>
    code === x64 ? "x64" : code === arm64 ? "arm64" : "other";
  const magic = header.readUInt32BE(0);
  if (magic === 0x7f454c46) return `linux-${cpu(header.readUInt16LE(18), 0x3e, 0xb7)}`;
  if (magic === 0xcffaedfe) return `darwin-${cpu(header.readUInt8(4), 7, 12)}`;
  // This Mach-O file holds code for several processors.
  if (magic === 0xcafebabe) return "darwin";
  if (magic >>> 16 !== 0x4d5a) return undefined;
  const machine = Math.min(header.readUInt32LE(0x3c) + 4, header.length - 2);
  return `windows-${cpu(header.readUInt16LE(machine), 0x8664, 0xaa64)}`;
}

function runsOn(file: string, target: Target): boolean {
  const owner = packageOf(file);
  if (owner && isPlatformPackage(owner) && !admits(owner, target)) return false;
  return `${target}-`.startsWith(`${systemOf(file)}-`);
}

/** What {@link checkNativeCode} looks at. */
export interface NativeContents {
  readonly options: BuildOptions;
  readonly separate: SeparatePackages;
  /** The bundled files and libraries. */
  readonly files: readonly string[];
  readonly libraries: readonly Package[];
}

/** The bundled files that hold a library's machine code. */
function embeddedFor(library: Package, files: readonly string[]): string[] {
  const names = [library.manifest.name, ...namesIn(library, "optionalDependencies")];
  return files.filter((it) => NATIVE_FILE.test(it) && names.includes(packageOf(it)?.manifest.name));
}

/** Bun unpacks each addon on its own, so an addon that links to another package's library does not load. */
function canEmbed(library: Package, files: readonly string[]): boolean {
  const embedded = embeddedFor(library, files);
  const owners = embedded.map((file) => packageOf(file) as Package);
  const linksToMore = (it: Package) => isPlatformPackage(it) && platformNames(it).length > 0;
  return embedded.length > 0 && !owners.some(linksToMore);
}

/** The bundled libraries that have machine code, and the bundled addons that belong to none of them. */
function nativeParts({ files, libraries }: NativeContents): {
  natives: Package[];
  addons: string[];
} {
  const natives = libraries.filter((it) => !isPlatformPackage(it) && isNative(it));
  const claimed = natives.flatMap((it) => embeddedFor(it, files));
  return { natives, addons: files.filter((it) => it.endsWith(".node") && !claimed.includes(it)) };
}

const named = ({ manifest }: Package) => `the package '${manifest.name}'`;

/** Throws if the program has machine code that its format cannot hold. */
export function checkNativeCode(contents: NativeContents): void {
  const { options, separate, files, libraries } = contents;
  const isBundle = options.format === "bundle";
  const parts = nativeParts(contents);
  const refused = parts.natives.filter((it) => isBundle || !canEmbed(it, files));
  const carried = isBundle
    ? separate.carried.filter((it) => withDependencies(it).some(isNative))
    : [];
  const addons = isBundle ? parts.addons : [];
  const problems = [
    ...[...refused, ...carried].map(named),
    ...addons.map((file) => `the addon '${shown(options, file)}'`),
  ];
  if (problems.length === 0) return;
  const owners = addons.map((file) =>
    libraries.find((it) => it.folder === packageOf(file)?.folder),
  );
  const packages = [...refused, ...carried, ...owners.flatMap((it) => it ?? [])];
  const flags = new Set(packages.map((it) => separate.flagFor(separate.userOf(it))));
  throw new CliError(["native code cannot be bundled", ...problems].join("\n  "), {
    hint: owners.includes(undefined)
      ? "use --format npm or --format binary, which embed an addon"
      : `add ${[...flags].join(" ")}${carried.length > 0 ? ", in place of --asset" : ""}`,
  });
}

/** Whether a carried package has its machine code for a target. */
function isInstalledFor(library: Package, target: Target): boolean {
  const platforms = platformNames(library).flatMap((it) => findPackage(it, library.folder) ?? []);
  const addons = addonsIn(library.folder);
  if (platformNames(library).length === 0 && addons.length === 0) return true;
  return platforms.some((it) => admits(it, target)) || addons.some((it) => runsOn(it, target));
}

/** Throws if an executable for one of the targets would lack the machine code of a package or an addon. */
export function checkNativeTargets(contents: NativeContents, targets: readonly Target[]): void {
  const { options, separate, files } = contents;
  const { natives: embedded, addons } = nativeParts(contents);
  const carried = separate.carried.flatMap((first) => {
    const all = withDependencies(first);
    const required = [first.manifest.name, ...all.flatMap((it) => namesIn(it, "dependencies"))];
    return all.filter((it) => required.includes(it.manifest.name));
  });
  const lacking = (name: string, has: (target: Target) => boolean) => {
    const missing = targets.filter((target) => !has(target));
    return missing.length > 0 ? [`${name} has none for ${missing.join(", ")}`] : [];
  };
  const problems = [
    ...embedded.flatMap((it) =>
      lacking(named(it), (target) => embeddedFor(it, files).some((file) => runsOn(file, target))),
    ),
    ...carried.flatMap((it) => lacking(named(it), (target) => isInstalledFor(it, target))),
    ...addons
      .slice(0, 1)
      .flatMap((first) =>
        lacking(`the addon '${shown(options, first)}'`, (target) =>
          addons.some((file) => runsOn(file, target)),
        ),
      ),
  ];
  if (problems.length === 0) return;
  const hasPlatforms = [...embedded, ...carried].some((it) => platformNames(it).length > 0);
  const install = hasPlatforms
    ? `run 'bun install --os="*" --cpu="*" --libc="*"' to get it for every system, or `
    : "";
  throw new CliError(["native code is missing for a target", ...new Set(problems)].join("\n  "), {
    hint: `${install}build each target on its own system`,
  });
}
