import type { Arg } from "../core/command/arg.js";
import type { Level } from "../core/command/level.js";
import type { Spec } from "../core/parsers/spec.js";
import { shellQuote, withoutValue } from "../core/render/text.js";
import type { Raw } from "../core/resolve/types.js";
import type { UsageError } from "../errors.js";
import { lazy } from "../lazy.js";
import { configMessages } from "../messages/config.js";
import { translate } from "../messages/translate.js";
import type { RunInfo } from "../system/host/run-info.js";
import { hasEntries, pairsOf, pairWord } from "./records.js";

// A saved value may be older than its argument's parser. Such a value must not stop the commands
// that would replace it or do not need it, so it is ignored with a warning.

/** Deals with the stale saved settings that one command meets. */
export class StaleValues {
  private readonly info: RunInfo;
  private readonly leaf: Level;
  /** Prints a warning. Without it, a stale value is an error. */
  private readonly warn: ((message: string) => void) | undefined;

  constructor(info: RunInfo, leaf: Level, warn: ((message: string) => void) | undefined) {
    this.info = info;
    this.leaf = leaf;
    this.warn = warn;
  }

  private get text(): typeof configMessages {
    return translate(configMessages, this.info.options.messages);
  }

  /** How to remove the saved setting at this path. */
  hintFor(path: readonly string[]): string {
    const { routes, command } = this.leaf.chain[0] as Level;
    const key = path.join(".");
    if (!routes.has("config") || withoutValue(key) !== key) return this.text.configRemoveHint;
    return this.text.configUnsetHint(`${command.meta.name} config unset ${shellQuote(key)}`);
  }

  /** Reports the value at this path, which cannot be used. */
  ignore(error: UsageError, path: readonly string[]): void {
    const hint = this.hintFor(path);
    if (!this.warn) throw Object.assign(error, { hint });
    this.warn(`${error.message}\n  ${this.text.configIgnored(hint)}`);
  }

  /** `raw` if its parser accepts it. Otherwise the entries that are still good, or else `next`. */
  async recheck(
    arg: Arg,
    path: readonly string[],
    raw: Raw,
    next: Raw | undefined,
  ): Promise<Raw | undefined> {
    let error = await this.errorFor(arg, path, raw);
    if (!error) return raw;
    const rest = hasEntries(arg.spec) && (await this.withoutStaleEntries(arg, path, raw));
    if (rest && rest.tokens.length > 0) error = await this.errorFor(arg, path, rest);
    if (rest && !error) return rest;
    if (error && (!rest || rest.tokens.length > 0)) this.ignore(error, path);
    return usable(next);
  }

  /** A record without the entries that its item's parser refuses, if it has any of those. */
  private async withoutStaleEntries(
    arg: Arg,
    path: readonly string[],
    raw: Raw,
  ): Promise<Raw | undefined> {
    const spec = { ...(arg.spec.items?.[0] as Spec), secret: arg.spec.secret === true };
    const pairs = pairsOf(raw.tokens);
    const tokens: string[] = [];
    for (const [key, text] of pairs) {
      const error = await this.errorFor({ ...arg, spec }, [...path, key], {
        ...raw,
        tokens: [text],
      });
      if (error) this.ignore(error, [...path, key]);
      else tokens.push(pairWord(key, text));
    }
    return tokens.length < pairs.size ? { ...raw, tokens } : undefined;
  }

  private errorFor(arg: Arg, path: readonly string[], raw: Raw): Promise<UsageError | undefined> {
    const named = { ...arg, flags: [path.join(".")] };
    return lazy.validation().errorFor(this.info, this.leaf, named, raw);
  }
}

/** The text that a run would use in place of `raw`, which may be a stale saved setting. */
export async function usable(raw: Raw | undefined): Promise<Raw | undefined> {
  return raw?.recheck ? raw.recheck() : raw;
}
