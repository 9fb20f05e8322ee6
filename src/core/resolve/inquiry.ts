import type { Explain } from "../../messages/core.js";
import type { Problem } from "../argv/problem.js";
import type { Arg } from "../command/arg.js";
import type { Choice, Question } from "../command/question.js";
import { convert, type Preset, type Spec, takesMany } from "../parsers/spec.js";
import type { Resolved } from "./types.js";

/** A choice, with the text that stands for it on the command line. */
export interface Option extends Choice {
  readonly text: string;
  /** Whether the argument's parser reads `text` back as this value. */
  readonly isTypeable: boolean;
}

/** An argument joined with what a question adds to it. `withPrompt` adds nothing. */
export interface Inquiry {
  /** A copy of the argument that has the question's message, fallback and choices. */
  readonly arg: Arg;
  /** The answer to offer, in place of the default. */
  readonly initial: Preset | undefined;
  readonly choices: readonly Option[] | undefined;
  /** Whether a value is among the question's choices, if it has any. */
  isOffered(value: unknown): boolean;
  /** What the question's `choices` and `validate` find wrong with a value. */
  check(resolved: Resolved): Promise<Problem[]>;
}

/** The parser of one choice: that of an item, for a list. */
function itemSpecOf(spec: Spec): Spec {
  return takesMany(spec) && !spec.variadic ? (spec.items?.[0] as Spec) : spec;
}

/** The text that parses to `value`. After `map`, that need not be what `write` gives. */
async function textFor(spec: Spec, value: unknown): Promise<string | undefined> {
  for (const text of [spec.write(value), ...(spec.choices ?? [])]) {
    const parsed = await Promise.try(convert, spec, text).catch(() => undefined);
    if (Bun.deepEquals(parsed, value)) return text;
  }
  return undefined;
}

async function optionOf(spec: Spec, given: unknown): Promise<Option> {
  const isLabelled = typeof given === "object" && given !== null && "value" in given;
  const choice = isLabelled ? (given as Choice) : { value: given };
  const text = await textFor(spec, choice.value);
  return { ...choice, text: text ?? spec.write(choice.value), isTypeable: text !== undefined };
}

function presetOf(spec: Spec, value: unknown): Preset | undefined {
  if (value === undefined) return undefined;
  // A function, so that a value which is itself a function is not called.
  return { value: () => (Array.isArray(value) ? value.slice() : value), shown: { value, spec } };
}

/** The choices of a list of an enum, so that they can be ticked as a variadic enum's are. */
function listChoicesOf(spec: Spec): readonly string[] | undefined {
  const item = itemSpecOf(spec);
  return item === spec || item.steps || spec.secret ? undefined : item.choices;
}

/** Joins an argument with a question about it. */
export async function inquiryOf(declared: Arg, question: Question = {}): Promise<Inquiry> {
  const { spec } = declared;
  const item = itemSpecOf(spec);
  const given: readonly unknown[] | undefined = question.choices ?? listChoicesOf(spec);
  const choices = given && (await Promise.all(given.map((each) => optionOf(item, each))));
  const texts = choices?.map(({ text }) => text);
  const arg: Arg = {
    ...declared,
    spec: {
      ...spec,
      prompt: question.message || spec.prompt || spec.description || declared.name,
      fallback: presetOf(spec, question.fallback) ?? spec.fallback,
      ...(texts && { choices: texts }),
    },
  };
  const itemsOf = (value: unknown) => (takesMany(spec) ? (value as unknown[]) : [value]);
  const strangersIn = (value: unknown) =>
    choices
      ? itemsOf(value).filter((each) => !choices.some((one) => Bun.deepEquals(one.value, each)))
      : [];

  async function check({ value, tokens, origin = null }: Resolved): Promise<Problem[]> {
    const typed = tokens?.length && tokens.every((token) => token !== null) ? tokens : undefined;
    const strangers = strangersIn(value);
    if (texts && strangers.length > 0) {
      const explain: Explain = (m) => (texts.length > 0 ? m.expectedChoice(texts) : m.noChoices);
      const textOf = (each: unknown) => (!takesMany(spec) && typed?.at(-1)) || item.write(each);
      const cause = { explain };
      return strangers.map((each) => ({ kind: "invalid", arg, text: textOf(each), cause, origin }));
    }
    const cause = await question.validate?.(value);
    const text = (spec.variadic ? typed?.join(" ") : typed?.at(-1)) ?? null;
    return cause ? [{ kind: "invalid", arg, text, cause, origin }] : [];
  }

  const isOffered = (value: unknown) => strangersIn(value).length === 0;
  return { arg, initial: presetOf(spec, question.initial), choices, isOffered, check };
}
