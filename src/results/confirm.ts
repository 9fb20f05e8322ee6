import type { Level } from "../command/level.js";
import { builtinFlagOf, spellingsOf } from "../command/spellings.js";
import { CancelledError, UsageError } from "../errors.js";
import { whyNotInteractive } from "../host/interactive.js";
import type { Settings } from "../host/settings.js";
import { lazy } from "../lazy.js";
import { resultMessages } from "../messages/results.js";
import { translate } from "../messages/translate.js";
import type { Values } from "../resolve/types.js";

/** Returns once a command that cannot be undone may go ahead, and otherwise throws. */
export async function confirmEffect(
  settings: Settings,
  leaf: Level,
  values: Values,
): Promise<void> {
  const flag = builtinFlagOf(leaf, "yes") ?? "--yes";
  // If the author has a flag of that name, theirs says it.
  const arg = spellingsOf(leaf).flags.get(flag)?.arg;
  const own = arg && values.get(arg);
  if (settings.builtins.yes || (own?.value === true && own.source !== "default")) return;
  const m = translate(resultMessages, settings.options.messages);
  const command = leaf.path.join(" ");
  if (whyNotInteractive(settings)) {
    const error = new UsageError(m.needsConfirmation(command), {
      hint: arg && m.confirmHint(flag),
    });
    throw Object.assign(error, { code: "CONFIRMATION_REQUIRED" });
  }
  const isConfirmed = await lazy
    .prompts()
    .confirm({ message: m.confirmEffect(command), initialValue: false });
  if (!isConfirmed) throw new CancelledError();
}
