import type { AnyCommand } from "../../core/command/types.js";
import type { CompletionContext } from "../../core/parsers/spec.js";
import { defineCommand, parseAsBoolean, parseAsString, UsageError } from "../../index.js";
import { pairsOf } from "../records.js";
import { configText } from "../text.js";
import { valueFor } from "./input.js";
import { argOf, findSetting, keyOf, unknownSetting, visibleKeys } from "./keys.js";
import { openLookup } from "./lookup.js";
import { currentProgram, savedFile, text } from "./program.js";
import { getValue, listRows } from "./rows.js";
import { changeOf, saveChanges } from "./save.js";
import { updateSaved } from "./store.js";
import { removeKey } from "./table.js";

// None of these has an `effect`, so none is an MCP tool: a call to `set` could change what is
// `.trusted()`. Their keys are unusual ones, which a program's global options will not have.

type Name = keyof typeof subcommands;

const metaOf = (name: Name) => ({ name, description: configText().configSubcommand(name) });
const alone = (command: AnyCommand): AnyCommand => ({ ...command, "~alone": true });

/** The visible keys. Once the word has reached a record's dot, they are that record's entries. */
async function completeKey(word: string): Promise<string[]> {
  const program = currentProgram();
  // Any ending turns `tokens.` into the name of an entry.
  const setting = await findSetting(program.root, `${word}_`);
  if (setting?.entry === undefined) return visibleKeys(program.root);
  const raw = (await openLookup(program, { isSilent: true })).find(setting);
  const start = word.slice(0, word.length + 1 - setting.entry.length);
  return [...pairsOf(raw?.tokens ?? []).keys()].map((entry) => start + entry);
}

const keyParser = () =>
  parseAsString
    .positional()
    .withPlaceholder("key")
    .withDescription(text().settingsKey)
    .withCompletion(completeKey);

async function completeValue(
  word: string,
  { args }: CompletionContext<{ settingKey: string }>,
): Promise<readonly string[]> {
  const setting = await findSetting(currentProgram().root, args.settingKey ?? "");
  const spec = setting && argOf(setting).spec;
  if (!spec || spec.secret) return [];
  const offered = (await spec.complete?.(word, { args })) ?? spec.choices;
  return offered ?? (spec.kind === "boolean" ? ["true", "false"] : []);
}

async function set(key: string, words: readonly string[]): Promise<void> {
  const program = currentProgram();
  const setting = await findSetting(program.root, key);
  if (!setting) {
    // If the two words were swapped, the first may be a secret, and must not be quoted.
    const meant = await findSetting(program.root, words.join(" "));
    if (!meant?.arg.spec.secret) throw await unknownSetting(program.root, key);
    const error = new UsageError(text().settingsKeyFirst(keyOf(meant)));
    throw Object.assign(error, { code: "UNKNOWN_SETTING" });
  }
  const value = await valueFor(program, setting, words);
  await saveChanges(program, [changeOf(setting, value)], "command");
}

async function unset(key: string): Promise<void> {
  const program = currentProgram();
  const setting = await findSetting(program.root, key);
  if (setting) return saveChanges(program, [changeOf(setting, null)], "command");
  const error = await unknownSetting(program.root, key);
  await updateSaved(program, (table) => {
    if (!removeKey(table, key)) throw error;
  });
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
        run: ({ args }) => getValue(currentProgram(), args.settingKey, args.reveal),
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
        run: ({ args }) => set(args.settingKey, args.settingValue),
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
