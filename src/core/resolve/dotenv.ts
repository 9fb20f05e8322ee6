import { lazy } from "../../lazy.js";
import { type Host, realHost, START_FOLDER } from "../../system/host/host.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { nodeFs } from "../../system/os/files.js";
import { wasStartedWith } from "../../system/os/start-env.js";
import { restoreWithheld, withhold } from "../../system/process/withheld.js";
import type { Level } from "../command/level.js";
import { PROXY_VARIABLES } from "./proxy.js";

// Bun loads the working folder's `.env` files into `process.env` before a program starts. They are
// a project's files like any other, so their variables must not reach a `.trusted()` argument.

const FILES = ["", ".development", ".production", ".test"].flatMap((mode) => [
  `.env${mode}`,
  `.env${mode}.local`,
]);

/**
 * Tells a child which of its variables came from a `.env` file. It holds `name:checksum:file` for
 * each, joined by commas. With the checksum, a value that was set again on the way is trusted.
 */
const NOTE = "CURTAINCALL_DOTENV";

let loaded: (readonly [file: string, text: string])[] | undefined;

/** The text of a regular file, or nothing if Bun cannot have read one at this path. */
function textAt(path: string): string {
  // Most of these files are missing, which `Bun.file` tells without loading `node:fs`.
  if (Bun.file(path).size === 0) return "";
  try {
    return nodeFs().statSync(path).isFile() ? nodeFs().readFileSync(path, "utf8") : "";
  } catch {
    return "";
  }
}

/** The `.env` files of the folder that the process started in, which is where Bun looked. */
function loadedFiles(): NonNullable<typeof loaded> {
  loaded ??= FILES.flatMap((file) => {
    const text = textAt(`${START_FOLDER}/${file}`);
    return text ? [[file, text] as const] : [];
  });
  return loaded;
}

/**
 * The `.env` file from which this process loaded a variable. Where the starting environment
 * cannot be read, every variable that a file names counts as set by that file.
 */
function ownFileOf(host: Host, name: string): string | undefined {
  if (host !== realHost || loadedFiles().length === 0) return undefined;
  if (wasStartedWith(name)) return undefined;
  const mention = new RegExp(`(?<!\\w)(export)?${RegExp.escape(name)}(?!\\w)`, "i");
  return loadedFiles().find(([, text]) => mention.test(text))?.[0];
}

function noteStart(name: string, value: string | undefined): string {
  return `${name}:${Bun.hash.xxHash32(`${value}`)}:`;
}

/** The `.env` file that set this variable, in this process or in the script that started it. */
export function dotenvFileOf(host: Host, name: string): string | undefined {
  const notes = host.env[NOTE]?.split(",");
  const start = notes ? noteStart(name, host.env[name]) : "";
  return (
    notes?.find((note) => note.startsWith(start))?.slice(start.length) ?? ownFileOf(host, name)
  );
}

/** Whether a variable may set a trusted argument. It warns if not. */
export function isTrustedVariable(info: RunInfo, name: string): boolean {
  const file = dotenvFileOf(info.host, name);
  if (file) lazy.render().warn(info, (m) => m.untrustedVariable(name, file));
  return !file;
}

/** Keeps a command's secrets from a proxy that a `.env` file has chosen, and warns of it. */
export function ignoreDotenvProxy(info: RunInfo, { all }: Level): void {
  const { host } = info;
  if (host !== realHost || !all.some(({ spec }) => spec.secret)) return;
  for (const name of PROXY_VARIABLES) {
    const file = host.env[name] && dotenvFileOf(host, name);
    if (!file) continue;
    withhold(name, file);
    lazy.render().warn(info, (m) => m.untrustedVariable(name, file));
  }
}

/**
 * A child's variables, with a note of those that came from a `.env` file. The child still gets them
 * all, even a proxy that this process ignores. Only a child that uses the kit reads the note.
 */
export function withDotenvNote(host: Host, given: Host["env"]): Host["env"] {
  if (!host.env[NOTE] && (host !== realHost || loadedFiles().length === 0)) return given;
  const { env, files } = restoreWithheld(given);
  const notes = Object.entries(env).flatMap(([name, value]) => {
    const isPassedOn = value !== undefined && value === host.env[name];
    const file = files.get(name) ?? (isPassedOn && dotenvFileOf(host, name));
    return file ? noteStart(name, value) + file : [];
  });
  return notes.length > 0 ? { ...env, [NOTE]: notes.join() } : env;
}

/** The environment for another process of this program, which loads the `.env` files by itself. */
export function envWithoutDotenv(host: Host): Record<string, string | undefined> {
  // If the starting environment cannot be read, the other process distrusts those variables anyway.
  if (loadedFiles().length === 0 || wasStartedWith("PATH") === undefined) return { ...host.env };
  return Object.fromEntries(Object.entries(host.env).filter(([name]) => !ownFileOf(host, name)));
}
