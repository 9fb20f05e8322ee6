// Compares the kit's `$` with Bun's own.
import { expect, spyOn } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { $ } from "curtaincall/script";
import { BUN, readOr, scratch } from "../support/processes.ts";

const FILES = { "a.txt": "one\ntwo\n", "b.txt": "three\n", "sub/c.ts": "", "we[i]rd */x.ts": "" };

const filesIn = (cwd) =>
  readdirSync(cwd, { recursive: true })
    .sort()
    .map((name) => [name, readOr(join(cwd, name))]);

let folder = scratch(FILES);
const UNTOUCHED = filesIn(folder);

/** All that can be seen of a command: its result or error, and the files afterwards. */
async function observe(shell, make) {
  const cwd = folder;
  let result = null;
  try {
    const { exitCode, stdout, stderr } = await make(shell, cwd).cwd(cwd).quiet().nothrow();
    const shown = (bytes) => `${bytes}`.replaceAll(cwd, "CWD");
    result = { exitCode, stdout: shown(stdout), stderr: shown(stderr) };
  } catch {
    result = "throws";
  }
  const files = filesIn(cwd);
  // Most commands change no file, so that the next command can have the same folder.
  if (!Bun.deepEquals(files, UNTOUCHED)) folder = scratch(FILES);
  return { result, files };
}

/** The same `$`, but a comment before each command sends even a plain one to Bun's shell. */
const throughShell = ({ raw: [first, ...rest] }, ...values) =>
  $(template(`#\n${first}`, ...rest), ...values);

/** Runs a command in each way that it can run: as written, which may need no shell, and through one. */
export async function expectSame(make, note) {
  const expected = await observe(Bun.$, make);
  expect(await observe($, make), note).toEqual(expected);
  expect(await observe(throughShell, make), note).toEqual(expected);
}

/**
 * The same for a template with one value. Where the kit itself has sent the whole command to Bun's
 * shell, that run is the one through a shell, and is not repeated.
 */
export async function expectSameValue(raw, value, env) {
  const make = (shell) => shell(template(...raw), value).env(env);
  const expected = await observe(Bun.$, make);
  using spawn = spyOn(Bun, "spawn");
  expect(await observe($, make), value).toEqual(expected);
  const usedShell = spawn.mock.calls.some(([argv]) => argv[0] === BUN && argv.includes("exec"));
  if (usedShell) return;
  expect(await observe(throughShell, make), value).toEqual(expected);
}

export const template = (...raw) => Object.assign([...raw], { raw });
