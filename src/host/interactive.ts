import type { Host } from "./host.js";
import type { Settings } from "./settings.js";

/** Whether the `CI` variable is set to anything but a false value. */
export function isCI({ env }: Host): boolean {
  return !["", "false", "0", "no", "off"].includes(env.CI?.toLowerCase() ?? "");
}

/** Why nobody can be asked a question, or `undefined` if somebody can. */
export function whyNotInteractive({
  host,
  builtins,
}: Settings): "noInput" | "ci" | "noTerminal" | undefined {
  if (builtins["no-input"]) return "noInput";
  if (isCI(host)) return "ci";
  return host.answer || (host.isTerminal(0) && host.isTerminal(2)) ? undefined : "noTerminal";
}
