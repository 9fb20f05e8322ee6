import type { Problem } from "../../core/argv/problem.js";
import type { Level } from "../../core/command/level.js";
import { parseValue } from "../../core/resolve/value.js";
import { pathsOf } from "../paths.js";
import { hasEntries, pairWord } from "../records.js";
import type { Base } from "../relative.js";
import type { Table } from "../syntax/tree.js";
import { argOf, keyOf, type Setting, sectionsIn } from "./keys.js";
import { type Program, savedFile } from "./program.js";
import { savedPairs, valueAt, wordsOf } from "./table.js";

/** The saved settings, parsed for the function that `saveConfig` was given. */
export class SavedValues {
  private readonly program: Program;
  private readonly table: Table;
  private readonly base: Base | undefined;
  /** The value that the function got for each setting, and a second copy that it cannot have changed. */
  private readonly given = new Map<string, { value: unknown; copy: unknown }>();

  constructor(program: Program, table: Table) {
    const paths = pathsOf(process.platform);
    this.program = program;
    this.table = table;
    const folder = paths.dirname(savedFile(program));
    this.base = program.options.paths === "file" ? { folder, paths } : undefined;
  }

  /** All values, with each subcommand's under its name. A stale value or entry is left out. */
  async read(): Promise<Record<string, unknown>> {
    const { root } = this.program;
    const top: Record<string, unknown> = {};
    for (const level of [root, ...(await sectionsIn(root, [this.table]))]) {
      let section = top;
      for (const name of level.path.slice(1)) {
        if (!Object.hasOwn(section, name)) section[name] = {};
        section = section[name] as Record<string, unknown>;
      }
      await this.readSection(level, section);
    }
    return top;
  }

  /**
   * Whether the function has returned this setting as it got it. Its saved text then stays, because a
   * value that went through `map` cannot be written back.
   */
  isUnchanged(setting: Setting, value: unknown): boolean {
    const given = this.given.get(keyOf({ ...setting, entry: undefined }));
    if (!given) return false;
    const { entry } = setting;
    const part = (whole: unknown) => (entry === undefined ? whole : Object(whole)[entry]);
    const isSame = Object.is(value, part(given.value));
    return isSame && (typeof value === "function" || Bun.deepEquals(value, part(given.copy)));
  }

  /** Whether the function was shown this entry of a record. It cannot have meant to drop another. */
  wasShown(setting: Setting, entry: string): boolean {
    return Object.hasOwn(Object(this.given.get(keyOf(setting))?.copy), entry);
  }

  private async readSection(level: Level, section: Record<string, unknown>): Promise<void> {
    for (const arg of [...level.inherited, ...level.args]) {
      const setting = { level, arg };
      const words = await this.goodWords(setting);
      const value = words && (await this.parse(setting, words));
      if (!words || value === undefined || value === null) continue;
      section[arg.key] = value;
      this.given.set(keyOf(setting), { value, copy: await this.parse(setting, words) });
    }
  }

  /** A setting's words. Of a record, only the entries that their parser accepts. */
  private async goodWords(setting: Setting): Promise<string[] | undefined> {
    const saved = valueAt(this.table, setting);
    if (saved === null || !hasEntries(setting.arg.spec)) return wordsOf(saved, setting, this.base);
    const words: string[] = [];
    for (const [entry, text] of savedPairs(this.table, setting, this.base)) {
      if ((await this.parse({ ...setting, entry }, [text])) !== undefined)
        words.push(pairWord(entry, text));
    }
    return words;
  }

  private async parse(setting: Setting, tokens: string[]): Promise<unknown> {
    const arg = argOf(setting);
    const problems: Problem[] = [];
    const value = await parseValue(arg, { source: "config", tokens, origin: null }, problems);
    if (arg.spec.secret) this.program.info.secrets.push(() => [tokens, value]);
    return value;
  }
}
