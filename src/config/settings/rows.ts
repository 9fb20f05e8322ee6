import type { Source } from "../../core/command/context.js";
import type { Level } from "../../core/command/level.js";
import { valueMasker } from "../../core/render/safe.js";
import { knownSecretsOf, MASK, redact } from "../../core/render/secrets.js";
import type { Raw } from "../../core/resolve/types.js";
import { CliError } from "../../errors.js";
import { lazy } from "../../lazy.js";
import { usable } from "../stale.js";
import { keyOf, type Setting, sectionsFrom, settingFor } from "./keys.js";
import { type Lookup, openLookup, textsOfSetting } from "./lookup.js";
import { type Program, text } from "./program.js";

/** A setting's value as a run would get it now. */
export interface Row {
  readonly key: string;
  /** The text that would follow the flag. It is a list if the flag may be repeated. */
  readonly value: string | readonly string[];
  readonly source: Source;
  /** The variable or file that the value comes from. */
  readonly origin: string | null;
}

/** Whether a section gives a global option nothing but what the section above gives it. */
function isInherited(lookup: Lookup, { level, arg }: Setting): boolean {
  if (!level.inherited.includes(arg)) return false;
  const facts = (raw: Raw | undefined) => [raw?.tokens, raw?.origin];
  const above = lookup.find({ level: level.chain.at(-2) as Level, arg });
  return Bun.deepEquals(facts(lookup.find({ level, arg })), facts(above));
}

/** The rows of the whole tree, with secrets masked. It warns of each value that a run would refuse. */
export async function listRows(program: Program): Promise<Row[]> {
  const { info, root } = program;
  const lookup = await openLookup(program);
  const levels = await sectionsFrom(root);
  await lookup.noteSecrets(levels);
  const mask = valueMasker(info);
  const rows: Row[] = [];
  for (const level of levels) {
    for (const arg of [...level.inherited, ...level.args]) {
      if (isInherited(lookup, { level, arg })) continue;
      const raw = await usable(lookup.find({ level, arg }));
      if (!raw && (arg.spec.hidden || arg.spec.positional)) continue;
      const error = raw && (await lazy.validation().errorFor(info, level, arg, raw));
      if (error) lazy.render().warn(info, () => error.message);
      const texts = textsOfSetting({ level, arg }, raw);
      if (texts === undefined) continue;
      rows.push({
        key: keyOf({ level, arg }),
        value: arg.spec.secret ? MASK : Array.isArray(texts) ? texts.map(mask) : mask(texts),
        source: raw?.source ?? "default",
        origin: raw?.origin ?? null,
      });
    }
  }
  return rows;
}

/** The value of one setting. A secret, or a value that holds one, needs `reveal`. */
export async function getValue(
  program: Program,
  typed: string,
  reveal: boolean,
): Promise<Row["value"]> {
  const setting = await settingFor(program.root, typed);
  const key = keyOf(setting);
  const lookup = await openLookup(program);
  const value = textsOfSetting(setting, await usable(lookup.find(setting)));
  if (value === undefined)
    throw Object.assign(new CliError(text().settingsNotSet(key)), { code: "NOT_SET" });
  if (reveal) return value;
  // Printing the mask with status 0 would hand `***` to a script as if it were the secret.
  const hint = text().settingsRevealHint;
  if (setting.arg.spec.secret) throw new CliError(text().settingsIsSecret(key), { hint });
  await (await openLookup(program, { isSilent: true })).noteSecrets(setting.level.chain);
  const secrets = knownSecretsOf(program.info);
  if ([value].flat().some((each) => redact(each, secrets) !== each))
    throw new CliError(text().settingsHoldsSecret(key), { hint });
  return value;
}
