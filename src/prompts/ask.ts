import type { Problem } from "../argv/problem.js";
import type { Arg } from "../command/arg.js";
import type { Settings } from "../host/settings.js";
import { messagesOf } from "../messages/core.js";
import { reasonFor } from "../output/reason.js";
import { safe } from "../output/safe.js";
import { secretsOf } from "../output/secrets.js";
import {
  holdsMany,
  isRequired,
  type Preset,
  type Spec,
  textsOf,
  valueOfPreset,
} from "../parsers/spec.js";
import type { Inquiry } from "../resolve/inquiry.js";
import type { Call, Resolved, Values } from "../resolve/types.js";
import { parseValue } from "../resolve/value.js";
import { log } from "./displays.js";
import { pathsStartingWith } from "./paths.js";
import { autocomplete, confirm, multiselect, password, select, text } from "./questions.js";
import { withRepeat } from "./repeat.js";

/** An argument's default, ready to be offered. */
interface Offer {
  readonly value: unknown;
  readonly texts: string[];
}

interface Offers {
  /** The value where nobody is asked. */
  readonly usual: Offer | undefined;
  /** The value that the widget starts with. */
  readonly offer: Offer | undefined;
}

async function offerOf(spec: Spec, preset: Preset | undefined): Promise<Offer | undefined> {
  if (!preset) return undefined;
  const value = await valueOfPreset(preset);
  const texts = textsOf(preset) ?? textsOf({ value, shown: { value, spec } });
  return { value, texts: texts ?? [] };
}

/** What was typed comes first, so that a path that does not exist yet can be given. */
function pathsFor(typed: string, { host }: Settings, { spec }: Arg): { value: string }[] {
  const paths = pathsStartingWith(typed, host, spec.pathType === "directory");
  return [...new Set(typed ? [typed, ...paths] : paths)].map((value) => ({ value }));
}

/** Whether the parser's widget is a list in which several choices are ticked. */
function isTicked({ choices, variadic, secret }: Spec): boolean {
  return Boolean(choices && variadic && !secret);
}

/** Shows the widget that suits the parser. No texts at all means an empty answer. */
async function showWidget(
  settings: Settings,
  arg: Arg,
  offered: string[],
  mayBeEmpty: boolean,
): Promise<string[]> {
  const { spec } = arg;
  const message = spec.prompt as string;
  const [first] = offered;
  const choices = spec.secret ? undefined : spec.choices?.map((value) => ({ value }));
  if (choices && isTicked(spec)) {
    return multiselect({
      message,
      options: choices,
      initialValues: offered,
      required: !mayBeEmpty,
    });
  }
  if (choices) return [await select({ message, options: choices, initialValue: first ?? "" })];
  if (spec.kind === "boolean") {
    return [String(await confirm({ message, initialValue: first !== "false" }))];
  }
  const askLine = (message: string, placeholder: string) =>
    spec.secret ? password({ message }) : text({ message, placeholder });
  if (spec.variadic || spec.kind === "record") {
    const answers: string[] = [];
    const again = messagesOf(settings).anotherValue(message);
    for (
      let line = await askLine(message, offered.join(", "));
      line;
      line = await askLine(again, "")
    ) {
      answers.push(line);
    }
    return answers;
  }
  const answer =
    spec.kind === "path" && !spec.secret
      ? await autocomplete<string>({
          message,
          initialUserInput: first ?? "",
          maxItems: 6,
          completeOnTab: true,
          options() {
            return pathsFor(this.userInput, settings, arg);
          },
        })
      : await askLine(message, first ?? "");
  return answer === "" || answer === undefined ? [] : [String(answer)];
}

/** The answer that a question's own choices get. Its tokens are empty if it cannot be typed. */
async function pick(
  settings: Settings,
  { arg: { spec }, choices = [] }: Inquiry,
  offer: Offer | undefined,
  mayBeEmpty: boolean,
): Promise<Resolved> {
  const message = spec.prompt as string;
  const options = choices.map(({ value, text, label = text, hint }) => ({
    value,
    label: safe(settings, label),
    ...(hint && { hint: safe(settings, hint) }),
  }));
  const among = (values: unknown[]) =>
    choices.filter(({ value }) => values.some((each) => Bun.deepEquals(each, value)));
  const offered = among(holdsMany(spec) ? ((offer?.value ?? []) as unknown[]) : [offer?.value]);
  const initialValues = offered.map(({ value }) => value);
  const picked = among(
    holdsMany(spec)
      ? await multiselect({ message, options, initialValues, required: !mayBeEmpty })
      : [await select({ message, options, initialValue: initialValues[0] })],
  );
  const values = picked.map(({ value }) => value);
  const texts = picked.map(({ text }) => text);
  const words = spec.join && holdsMany(spec) && !spec.variadic ? [spec.join(texts)] : texts;
  const tokens = picked.every(({ isTypeable }) => isTypeable) ? words : [];
  return { value: holdsMany(spec) ? values : values[0], source: "prompt", tokens };
}

/** One answer, or `undefined` if it was empty and may not be. Its faults go into `problems`. */
async function askOnce(
  settings: Settings,
  inquiry: Inquiry,
  { usual, offer }: Offers,
  problems: Problem[],
): Promise<Resolved | undefined> {
  const { arg, choices } = inquiry;
  const { spec } = arg;
  const parse = (tokens: string[], found: Problem[]) =>
    parseValue(arg, { source: "prompt", tokens, origin: null }, found);
  // No flag says "none", so the repeat command can only get none from an empty default.
  const mayBeEmpty = !isRequired(spec) && !usual?.texts.length;
  if (choices) {
    const answer = await pick(settings, inquiry, offer, mayBeEmpty || !spec.variadic);
    // The parser's own checks hold too, such as the least and most values.
    if (answer.tokens?.length) await parse(answer.tokens as string[], problems);
    return answer;
  }
  const tokens = await showWidget(settings, arg, offer?.texts ?? [], mayBeEmpty);
  if (spec.secret) settings.secrets.push(() => tokens);
  // An empty line accepts the offer, but a list with nothing ticked has refused it.
  const taken = isTicked(spec) ? usual : offer;
  if (tokens.length === 0 && taken) {
    // After `map`, the default's text may read back as another value.
    const again = taken.texts.length > 0 && (await parse(taken.texts, []));
    const isTypeable = Bun.deepEquals(again, taken.value);
    return { value: taken.value, source: "prompt", tokens: isTypeable ? taken.texts : [] };
  }
  if (tokens.length === 0 && isRequired(spec)) return undefined;
  return { value: await parse(tokens, problems), source: "prompt", tokens };
}

/** Asks for an argument until the answer is valid. */
export async function askUntilValid(settings: Settings, inquiry: Inquiry): Promise<Resolved> {
  const m = messagesOf(settings);
  const { spec } = inquiry.arg;
  const usual = await offerOf(spec, spec.fallback);
  const offers = { usual, offer: (await offerOf(spec, inquiry.initial)) ?? usual };
  for (;;) {
    const problems: Problem[] = [];
    const answer = await askOnce(settings, inquiry, offers, problems);
    if (!answer) {
      log.warn(m.answerRequired);
      continue;
    }
    if (problems.length === 0) problems.push(...(await inquiry.check(answer)));
    if (problems.length === 0) return answer;
    for (const problem of problems) {
      if (problem.kind === "invalid" || problem.kind === "count") {
        log.warn(reasonFor(problem, m, secretsOf(settings)));
      }
    }
  }
}

/** Asks for one of a call's arguments. The answer joins the command that repeats the run. */
export function ask(call: Call, values: Values, inquiry: Inquiry): Promise<Resolved> {
  return withRepeat(call, values, () => askUntilValid(call.settings, inquiry));
}
