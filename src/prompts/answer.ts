import type { Problem } from "../core/argv/problem.js";
import type { Arg } from "../core/command/arg.js";
import {
  isRequired,
  type Preset,
  type Spec,
  takesMany,
  textsOf,
  valueOfPreset,
} from "../core/parsers/spec.js";
import { reasonFor } from "../core/render/reason.js";
import { secretsOf } from "../core/render/secrets.js";
import type { Inquiry } from "../core/resolve/inquiry.js";
import type { Resolved } from "../core/resolve/types.js";
import { parseValue } from "../core/resolve/value.js";
import { defaultOf } from "../core/resolve/values.js";
import { messagesOf } from "../messages/core.js";
import type { RunInfo } from "../system/host/run-info.js";
import { leaveOutRepeat } from "./unrepeatable.js";

/** An argument's default, ready to be offered. */
export interface Offer {
  readonly value: unknown;
  readonly texts: string[];
}

/** Works out the value and the text of a default. */
export async function offerOf(spec: Spec, preset: Preset | undefined): Promise<Offer | undefined> {
  if (!preset) return undefined;
  const value = await valueOfPreset(preset);
  const texts = textsOf(preset) ?? textsOf({ value, shown: { value, spec } });
  return { value, texts: texts ?? [] };
}

/** The offer of the value that these texts stand for. There is none if the parser refuses them. */
export async function offerOfTexts(arg: Arg, texts: string[]): Promise<Offer | undefined> {
  if (texts.length === 0) return undefined;
  const problems: Problem[] = [];
  const value = await parseValue(arg, { source: "prompt", tokens: texts, origin: null }, problems);
  return problems.length > 0 ? undefined : { value, texts };
}

/** Removes the spaces around each separator of a list, because people type "a, b". A secret keeps them. */
export function withoutInnerSpaces({ secret, variadic, join }: Spec, text: string): string {
  const separator = variadic?.separator ?? join?.(["a", "a"]).slice(1, -1);
  if (secret || !separator?.trim()) return text;
  return text.replace(
    new RegExp(`\\s*(?<!\\\\)${RegExp.escape(separator)}\\s*`, "g"),
    () => separator,
  );
}

/** Whether a value's text is sure to stand for that value, so that the parser can judge it. */
function readsBack(spec: Spec, value: unknown): boolean {
  const isPlain = [value].flat().every((each) => typeof each !== "object");
  return isPlain && ![spec, ...(spec.items ?? [])].some(({ isMapped }) => isMapped);
}

/**
 * Turns what a widget gives into an argument's value. Each method returns the reason if it refuses
 * the answer, and otherwise stores the value in `accepted`.
 */
export class AnswerReader {
  accepted: Resolved | undefined;
  private readonly info: RunInfo;
  private readonly inquiry: Inquiry;
  /** The value where nobody is asked. */
  private readonly usual: Offer | undefined;

  constructor(info: RunInfo, inquiry: Inquiry, usual: Offer | undefined) {
    this.info = info;
    this.inquiry = inquiry;
    this.usual = usual;
  }

  /** Reads typed texts. No texts at all is an empty answer, which takes `offer`. */
  async readTexts(tokens: string[], offer: Offer | undefined): Promise<string | undefined> {
    const problems: Problem[] = [];
    if (tokens.length === 0 && offer) {
      // After `map`, the default's text may read back as another value.
      const again = offer.texts.length > 0 && (await this.parse(offer.texts, problems));
      const isTypeable = Bun.deepEquals(again, offer.value);
      // A default is the author's own, but an `initial` often comes from outside, as a folder's name does.
      const isChecked = offer !== this.usual && readsBack(this.inquiry.arg.spec, offer.value);
      return this.accept(offer.value, isTypeable ? offer.texts : [], isChecked ? problems : []);
    }
    if (tokens.length === 0 && isRequired(this.inquiry.arg.spec))
      return messagesOf(this.info).answerRequired;
    return this.accept(await this.parse(tokens, problems), tokens, problems);
  }

  /** Checks one text of several by itself. It accepts nothing. */
  async checkItem(token: string): Promise<string | undefined> {
    const problems: Problem[] = [];
    await this.parse([token], problems);
    // A problem with no text is about the whole list, which is not complete yet.
    return this.reasonOf(problems.filter((each) => each.kind === "invalid" && each.text !== null));
  }

  /** Reads the values that were chosen from a list. */
  async readChoices(values: readonly unknown[]): Promise<string | undefined> {
    const { arg, choices } = this.inquiry;
    const { spec } = arg;
    // No flag says "none" for a variadic, so the repeat command can only get it from an empty default.
    const needsOne = spec.variadic && (isRequired(spec) || this.usual?.texts.length);
    if (values.length === 0 && needsOne) return messagesOf(this.info).choiceRequired;
    if (!choices) return this.readTexts(values.map(String), this.usual);

    const picked = choices.filter(({ value }) => values.some((it) => Bun.deepEquals(it, value)));
    const texts = picked.map(({ text }) => text);
    const words = spec.join && takesMany(spec) && !spec.variadic ? [spec.join(texts)] : texts;
    const tokens = picked.every(({ isTypeable }) => isTypeable) ? words : [];
    const problems: Problem[] = [];
    // The parser's own checks hold too, such as the least and most values.
    if (tokens.length > 0) await this.parse(tokens, problems);
    const all = picked.map(({ value }) => value);
    return this.accept(takesMany(spec) ? all : all[0], tokens, problems);
  }

  private parse(tokens: string[], problems: Problem[]): unknown {
    const { arg } = this.inquiry;
    if (arg.spec.secret) this.info.secrets.push(() => tokens);
    return parseValue(arg, { source: "prompt", tokens, origin: null }, problems);
  }

  private async accept(
    value: unknown,
    tokens: string[],
    problems: Problem[],
  ): Promise<string | undefined> {
    const answer: Resolved = { value, source: "prompt", tokens };
    const reason = this.reasonOf(problems.length > 0 ? problems : await this.inquiry.check(answer));
    if (reason) return reason;
    this.accepted = answer;
    // An answer that cannot be typed is repeated with `--no-input`, which gives only the default.
    const usual = this.usual ?? defaultOf(this.inquiry.arg);
    if (tokens.length === 0 && !Bun.deepEquals(usual.value, value)) leaveOutRepeat();
    return undefined;
  }

  private reasonOf(problems: readonly Problem[]): string | undefined {
    const { info } = this;
    const reasons = problems
      .filter((problem) => problem.kind === "invalid" || problem.kind === "count")
      .map((problem) => reasonFor(problem, messagesOf(info), secretsOf(info)));
    return [...new Set(reasons)].join("\n") || undefined;
  }
}
