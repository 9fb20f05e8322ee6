import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readOr, scratch, start, until } from "../support/processes.ts";

/** Source text that writes the pid into a file, which is never seen empty. */
const writePid = (name) =>
  `await Bun.write(${name} + ".part", "" + process.pid); require("node:fs").renameSync(${name} + ".part", ${name});`;

/** Writes its pid into the file that it is given, and stays. */
const STAY = `${writePid("process.argv[2]")} setInterval(() => {}, 1000);`;

/** Starts a grandchild that Bun itself would not end, and stays unless it is told to leave. */
const PARENT = `Bun.spawn([process.execPath, "stay.js", "grandchild"], { detached: true, stdio: ["ignore", "ignore", "ignore"] }).unref();
  while (!(await Bun.file("grandchild").exists())) await Bun.sleep(5);
  ${writePid('"child"')}
  if (!process.argv.includes("leave")) setInterval(() => {}, 1000);`;

/** Adds its arguments to a log, and whether the program's folder was still there. */
const NOTE = `const fs = require("node:fs");
  fs.appendFileSync("log", JSON.stringify([fs.existsSync(fs.readFileSync("folder", "utf8")), ...process.argv.slice(2)]) + "\\n");`;

/** Source text that makes a folder with a file in it, and notes where. */
export const FOLDER = `const folder = await tempDir(); await Bun.write(folder + "\\\\inner\\\\file", "x"); await Bun.write("folder", folder);`;

/** Source text that delivers a console event as Windows does: on a new thread, in `CtrlRoutine`. */
export const consoleEvent = (number) => `{
  const { symbols: k } = require("bun:ffi").dlopen("kernel32.dll", {
    GetModuleHandleA: { args: ["ptr"], returns: "u64" }, GetProcAddress: { args: ["u64", "ptr"], returns: "u64" },
    CreateThread: { args: ["u64", "u64", "u64", "u64", "u32", "u64"], returns: "u64" } });
  const routine = k.GetProcAddress(k.GetModuleHandleA(Buffer.from("kernelbase.dll\\0")), Buffer.from("CtrlRoutine\\0"));
  k.CreateThread(0, 0, routine, ${number}, 0, 0); }`;

export function isAlive(pid) {
  if (!(Number(pid) > 0)) throw new Error(`'${pid}' is no pid`);
  try {
    return process.kill(Number(pid), 0);
  } catch {
    return false;
  }
}

/** Starts a program in a folder with the small programs above, and a TEMP of its own. */
export function launch(argv, { files, env } = {}) {
  const cwd = scratch({ "stay.js": STAY, "parent.js": PARENT, "note.js": NOTE, ...files });
  const TEMP = scratch();
  const it = start(argv, { cwd, env: { TEMP, TMP: TEMP, ...env } });
  const read = (name) => readOr(join(cwd, name));
  return {
    ...it,
    cwd,
    TEMP,
    read,
    has: (name) => existsSync(join(cwd, name)),
    alive: (...names) => names.map((name) => isAlive(read(name))),
    untilGone: (...names) => until(() => names.every((name) => !isAlive(read(name)))),
    untilTempIsEmpty: () => until(() => readdirSync(TEMP).length === 0),
    /** Ends it as Task Manager does, once it is ready. */
    async terminate() {
      await it.seen("ready");
      it.child.kill("SIGKILL");
      await it.child.exited;
    },
  };
}
