import type { AnyCommand } from "../../command/types.js";
import { CliError, defineCommand, parseAsBoolean, parseAsString } from "../../index.js";
import { lazy } from "../../lazy.js";
import { echo } from "../../output/text.js";
import type { CompletionContext } from "../../parsers/spec.js";
import type { Table } from "../syntax/tree.js";
import { configText } from "../text.js";
import { valueFor } from "./input.js";
import {
  findSetting,
  keyOf,
  type Setting,
  settingFor,
  unknownSetting,
  visibleKeys,
} from "./keys.js";
import { currentProgram, type Program, savedFile, text } from "./program.js";
import { listRows, openLookup, rowOf } from "./rows.js";
import { saveChanges } from "./save.js";
import { updateSaved } from "./store.js";

// None of these has an `effect`, so none is an MCP tool: a call to `set` could change what is
// `.trusted()`. Their keys are unusual ones, which a program's global options will not have.

type Name = keyof typeof subcommands;

const metaOf = (name: Name) => ({ name, description: configText().configSubcommand(name) });
const alone = (command: AnyCommand): AnyCommand => ({ ...command, "~alone": true });

const keyParser = () =>
  parseAsString
    .positional()
    .withPlaceholder("key")
    .withDescription(text().settingsKey)
    .withCompletion(() => visibleKeys(currentProgram().root));

async function completeValue(
  word: string,
  { args }: CompletionContext<{ settingKey: string }>,
): Promise<readonly string[]> {
  const spec = (await findSetting(currentProgram().root, args.settingKey ?? ""))?.arg.spec;
  if (!spec || spec.secret) return [];
  const offered = (await spec.complete?.(word, { args })) ?? spec.choices;
  return offered ?? (spec.kind === "boolean" ? ["true", "false"] : []);
}

/** Warns if a run in this folder would not get the value that has just been saved. */
async function warnIfHidden(program: Program, setting: Setting): Promise<void> {
  const { settings } = program;
  const raw = (await openLookup(program))(setting);
  if (raw?.origin === savedFile(program)) return;
  const source = raw?.origin ?? (raw && setting.arg.flags[0]);
  const key = keyOf(setting);
  if (source) lazy.output().warn(settings, () => text().settingsHidden(key, echo(source, 400)));
  else if (typeof settings.builtins.config === "string")
    lazy.output().warn(settings, () => text().settingsNotRead(key));
}

/** Removes a key that the program does not have, or no longer has. It returns whether it was there. */
function removeKey(section: Table, key: string): boolean {
  if (section.delete(key)) return true;
  for (const [name, inner] of section) {
    if (!(inner instanceof Map) || !key.startsWith(`${name}.`)) continue;
    if (!removeKey(inner, key.slice(name.length + 1))) continue;
    if (inner.size === 0) section.delete(name);
    return true;
  }
  return false;
}

async function unset(key: string): Promise<void> {
  const program = currentProgram();
  const { settings, root } = program;
  const setting = await findSetting(root, key);
  if (!setting) {
    const error = await unknownSetting(root, key);
    return updateSaved(program, (table) => {
      if (!removeKey(table, key)) throw error;
    });
  }
  await saveChanges(program, [{ ...setting, value: null }]);
  const origin = (await openLookup(program))(setting)?.origin;
  if (!origin) return;
  lazy.output().warn(settings, () => text().settingsStillSet(keyOf(setting), echo(origin, 400)));
}

async function get(key: string, reveal: boolean): Promise<string | readonly string[]> {
  const program = currentProgram();
  const setting = await settingFor(program.root, key);
  const row = rowOf(setting, (await openLookup(program))(setting), reveal);
  if (!row)
    throw Object.assign(new CliError(text().settingsNotSet(keyOf(setting))), { code: "NOT_SET" });
  // Printing the mask with status 0 would hand `***` to a script as if it were the secret.
  if (setting.arg.spec.secret && !reveal) {
    throw new CliError(text().settingsIsSecret(row.key), { hint: text().settingsRevealHint });
  }
  return row.value;
}

/** The subcommands of `config`. Each is made when it is loaded, in the program's language. */
export const subcommands = {
  list: (): AnyCommand =>
    alone(
      defineCommand({ meta: metaOf("list"), run: () => listRows(currentProgram()), output: true }),
    ),
  get: (): AnyCommand =>
    alone(
      defineCommand({
        meta: metaOf("get"),
        args: {
          settingKey: keyParser(),
          reveal: parseAsBoolean.withDefault(false).withDescription(text().settingsReveal),
        },
        run: ({ args }) => get(args.settingKey, args.reveal),
        output: true,
      }),
    ),
  set: (): AnyCommand =>
    alone(
      defineCommand({
        meta: metaOf("set"),
        args: {
          settingKey: keyParser(),
          settingValue: parseAsString
            .positional()
            .variadic()
            .optional()
            .withPlaceholder("value")
            .withDescription(text().settingsValue)
            .withCompletion(completeValue),
        },
        async run({ args }) {
          const program = currentProgram();
          const setting = await settingFor(program.root, args.settingKey);
          const value = await valueFor(program, setting, args.settingValue);
          await saveChanges(program, [{ ...setting, value }]);
          await warnIfHidden(program, setting);
        },
      }),
    ),
  unset: (): AnyCommand =>
    alone(
      defineCommand({
        meta: metaOf("unset"),
        args: { settingKey: keyParser() },
        run: ({ args }) => unset(args.settingKey),
      }),
    ),
  path: (): AnyCommand =>
    alone(
      defineCommand({ meta: metaOf("path"), run: () => savedFile(currentProgram()), output: true }),
    ),
};
