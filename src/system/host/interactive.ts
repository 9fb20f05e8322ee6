import type { Host, Stream } from "./host.js";
import type { RunInfo } from "./run-info.js";

/** Whether the `CI` variable is set to anything but a false value. */
export function isCI({ env }: Host): boolean {
  return !["", "false", "0", "no", "off"].includes(env.CI?.toLowerCase() ?? "");
}

/** The stream that `log`, spinners and the other displays write to. */
export function displayStream({ options }: RunInfo): Stream {
  return options.prompts?.output === "stdout" ? 1 : 2;
}

/** Why nobody can be asked a question, or `undefined` if somebody can. */
export function whyNotInteractive(info: RunInfo): "noInput" | "ci" | "noTerminal" | undefined {
  const { host, builtins } = info;
  if (builtins["no-input"]) return "noInput";
  if (isCI(host)) return "ci";
  const isSeen = host.isTerminal(2) || host.isTerminal(displayStream(info));
  return host.answer || (host.isTerminal(0) && isSeen) ? undefined : "noTerminal";
}
