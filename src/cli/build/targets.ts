import { readFileSync } from "node:fs";

/** The systems that Bun can compile for, by Bun's names without the `bun-`. */
export const TARGETS = [
  "linux-x64",
  "linux-arm64",
  "linux-x64-musl",
  "linux-arm64-musl",
  "darwin-x64",
  "darwin-arm64",
  "windows-x64",
  "windows-arm64",
] as const;

/** One of {@link TARGETS}. */
export type Target = (typeof TARGETS)[number];

/** The name of a program's executable file on a target. */
export function executableName(command: string, target: string): string {
  return target.startsWith("windows") ? `${command}.exe` : command;
}

function readText(path: string): string | undefined {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return undefined;
  }
}

/**
 * Whether this process uses musl. A system may have both C libraries installed, so the one that is
 * loaded decides. Without /proc, the text of `ldd` does.
 */
function usesMusl(): boolean {
  const maps = readText("/proc/self/maps");
  if (!maps) return !!readText("/usr/bin/ldd")?.includes("musl");
  // On some systems, musl's loader is a link to `libc.so`. The file of glibc always has a version.
  return maps.includes("/ld-musl-") || maps.includes("/libc.so\n");
}

/** This machine's name as a target. It may be one that Bun cannot compile for. */
export function currentTarget(): string {
  const system = process.platform === "win32" ? "windows" : process.platform;
  return `${system}-${process.arch}${system === "linux" && usesMusl() ? "-musl" : ""}`;
}

/** The fields of `package.json` by which a package manager installs a package only on a target. */
export function platformFields(target: Target): { os: string[]; cpu: string[]; libc?: string[] } {
  const [system = "", cpu = "", libc = "glibc"] = target.split("-");
  const os = system === "windows" ? "win32" : system;
  return { os: [os], cpu: [cpu], ...(os === "linux" && { libc: [libc] }) };
}

/** Whether a package's `os`, `cpu` and `libc` let it be installed on a target. */
export function admits(
  { manifest }: { manifest: Record<string, unknown> },
  target: Target,
): boolean {
  return Object.entries(platformFields(target)).every(([field, [value]]) => {
    const listed = [manifest[field] ?? []].flat().map(String);
    const allowed = listed.filter((it) => !it.startsWith("!") && it !== "any");
    return !listed.includes(`!${value}`) && (allowed.length === 0 || allowed.includes(`${value}`));
  });
}
