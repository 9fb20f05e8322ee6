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
