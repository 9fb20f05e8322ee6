import { invoke } from "curtaincall/testing";
import { app } from "./commands.ts";
import { command, program } from "./programs.ts";

const IMPORT =
  'import { $, addMask, CommandError, parallel, step, waitFor } from "curtaincall/script";';

/** A script with no `runMain`. Its first line is line 3 of app.ts. */
export const bare = (source) => program(`${IMPORT}\n${source}`);

/** The same as the `run` of a command, which has these other fields. */
export const wrapped = (source, fields = "") =>
  command(`${fields} async run(context) { ${source} }`, { before: IMPORT });

/** Both ways to start a script. */
export const FORMS = [
  ["with runMain", wrapped],
  ["with no runMain", bare],
];

/** Source text for a tagged command that runs this `sh` script. */
export const sh = (script) => `$\`sh -c \${${JSON.stringify(script)}}\``;

/** A log without the durations and folders that change from run to run. */
export const steady = (text) =>
  text.replace(/\d[\d.]*m?s\)/g, "TIME)").replace(/ at \/.*\/(app\.ts:\d+):\d+/g, " at $1");

/** Calls a script in this process, as the `run` of a command. Its log is steady, and names no places. */
export async function inRun(run, options) {
  const result = await invoke(app({ run }), [], options);
  return { ...result, stderr: steady(result.stderr).replace(/ {2}at .*\n/g, "") };
}
