import type { Level } from "../../core/command/level.js";
import { builtinFlagOf, spellingsOf } from "../../core/command/spellings.js";
import { safe } from "../../core/render/safe.js";
import type { Values } from "../../core/resolve/types.js";
import { inputsOf } from "../../core/resolve/values.js";
import { UsageError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { resultMessages } from "../../messages/results.js";
import { translate } from "../../messages/translate.js";
import { whyNotInteractive } from "../../system/host/interactive.js";
import type { RunInfo } from "../../system/host/run-info.js";

/** Returns once a command that cannot be undone may go ahead, and otherwise throws. */
export async function confirmEffect(info: RunInfo, leaf: Level, values: Values): Promise<void> {
  const flag = builtinFlagOf(leaf, "yes") ?? "--yes";
  // If the author has a flag of that name, theirs says it.
  const arg = spellingsOf(leaf).flags.get(flag)?.arg;
  const own = arg && values.get(arg);
  const saysYes = own?.value === true && own.source !== "default";
  if (info.builtins.yes || (saysYes && !own.isUntrusted)) return;
  const { args } = inputsOf(leaf, values);
  // A "yes" from a project's file must not count through the author's `confirm` either.
  if (arg && saysYes) args[arg.key] = false;
  const question = await leaf.command.confirm?.({ args });
  if (question === false) return;
  const m = translate(resultMessages, info.options.messages);
  const command = leaf.path.join(" ");
  if (whyNotInteractive(info)) {
    const error = new UsageError(m.needsConfirmation(command), {
      hint: arg && m.confirmHint(flag),
    });
    throw Object.assign(error, { code: "CONFIRMATION_REQUIRED" });
  }
  const isWorded = typeof question === "string" && question !== "";
  const message = isWorded ? safe(info, question) : m.confirmEffect(command);
  await lazy.questions().askToGoAhead(info, message);
  // The command that repeats this run then has the flag.
  info.builtins.yes = true;
}
