import { type Host, hosts } from "../host/host.js";
import { libcOnDemand } from "../host/libc.js";
import type { Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";

// Bun loads the working folder's `.env` files into `process.env` before a program starts. They are
// a project's files like any other, so their variables must not reach a `.trusted()` argument.

const FILES = ["", ".development", ".production", ".test"].flatMap((mode) => [
  `.env${mode}`,
  `.env${mode}.local`,
]);

/** Bun leaves the C library's environment as the process received it. */
const libc = libcOnDemand({ getenv: { args: ["ptr"], returns: "ptr" } });

function mentions(file: string, name: string): boolean {
  const { size } = Bun.file(file);
  if (size === 0 || size === Infinity) return false;
  try {
    const text = process.getBuiltinModule("node:fs").readFileSync(file, "latin1");
    return new RegExp(`(?<!\\w)(export)?${RegExp.escape(name)}(?!\\w)`, "i").test(text);
  } catch {
    // Bun could not read it either.
    return false;
  }
}

/**
 * The `.env` file that set this variable, if the process did not start with it. Without the C
 * library that cannot be told, and every variable which a file names counts as set by it.
 */
export function dotenvFileOf(host: Host, name: string): string | undefined {
  if (host !== hosts.real || libc()?.getenv(Buffer.from(`${name}\0`))) return undefined;
  return FILES.find((file) => mentions(file, name));
}

/** Whether a variable may set a trusted argument. It warns if not. */
export function isTrustedVariable(settings: Settings, name: string): boolean {
  const file = dotenvFileOf(settings.host, name);
  if (file) lazy.output().warn(settings, (m) => m.untrustedVariable(name, file));
  return !file;
}

/** The environment for another process of this program, which loads the `.env` files by itself. */
export function envWithoutDotenv(host: Host): Record<string, string | undefined> {
  // Without the C library, the other process distrusts those variables wherever they come from.
  if (!libc()) return { ...host.env };
  return Object.fromEntries(Object.entries(host.env).filter(([name]) => !dotenvFileOf(host, name)));
}
