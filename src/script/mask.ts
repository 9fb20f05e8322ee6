import { rememberSecret } from "../core/render/secrets.js";
import { askGitHubToMask } from "./ci.js";
import { currentCaller } from "./context.js";

/**
 * Hides a value in everything that the kit prints from now on, and asks GitHub Actions to hide it too.
 * That request is a line on stderr which holds the value, so stderr must go straight to the runner.
 */
export function addMask(value: string): void {
  if (typeof value !== "string") throw new TypeError("addMask() needs a string");
  const { info } = currentCaller().run;
  rememberSecret(info.host, value);
  askGitHubToMask(info, [value]);
}
