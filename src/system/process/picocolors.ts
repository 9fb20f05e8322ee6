import type picocolors from "picocolors";
import type { Host } from "../host/host.js";

/** The variable that brings picocolors to its usual decision without a look at `process.stdout`. */
function variableFor(host: Host): string {
  const { env, argv, platform } = process;
  const isForced = env.FORCE_COLOR || env.CI || argv.includes("--color") || platform === "win32";
  return isForced || (env.TERM !== "dumb" && host.isTerminal(1)) ? "FORCE_COLOR" : "NO_COLOR";
}

/**
 * The styles of picocolors, switched on. While picocolors loads, it decides whether to colour.
 * For that it builds `process.stdout`, which doubles a program's start-up.
 * So a variable gives it the answer, and is set only for that moment.
 *
 * The program's own import of picocolors must decide for itself, so ours leaves the module cache.
 * A bundle has no such cache, and may share the module. That is why the answer must be the true one.
 */
export function loadStyles(host: Host): ReturnType<typeof picocolors.createColors> {
  const name = variableFor(host);
  const before = process.env[name];
  const cached = Object.keys(require.cache);
  process.env[name] = "1";
  try {
    return (require("picocolors") as typeof picocolors).createColors(true);
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
    for (const path of Object.keys(require.cache)) {
      if (path.endsWith("picocolors.js") && !cached.includes(path)) delete require.cache[path];
    }
  }
}
