import type { Problem } from "../argv/problem.js";
import type { Arg } from "../command/arg.js";
import type { Settings } from "../host/settings.js";
import { messagesOf } from "../messages/core.js";
import { reasonFor } from "../output/reason.js";
import { secretsOf } from "../output/secrets.js";
import { isRequired, textsOf, valueOfPreset } from "../parsers/spec.js";
import type { Resolved } from "../resolve/types.js";
import { parseValue } from "../resolve/value.js";
import { log } from "./displays.js";
import { pathsStartingWith } from "./paths.js";
import { autocomplete, confirm, multiselect, password, select, text } from "./questions.js";

/** An argument's default, ready to be offered. */
interface Offer {
  readonly value: unknown;
  readonly texts: string[];
}

async function offerOf({ spec }: Arg): Promise<Offer | undefined> {
  if (!spec.fallback) return undefined;
  const value = await valueOfPreset(spec.fallback);
  const texts = textsOf(spec.fallback) ?? textsOf({ value, shown: { value, spec } });
  return { value, texts: texts ?? [] };
}

/** What was typed comes first, so that a path that does not exist yet can be given. */
function pathsFor(typed: string, { host }: Settings, { spec }: Arg): { value: string }[] {
  const paths = pathsStartingWith(typed, host, spec.pathType === "directory");
  return [...new Set(typed ? [typed, ...paths] : paths)].map((value) => ({ value }));
}

/** Shows the widget that suits the parser. No texts at all means an empty answer. */
async function showWidget(settings: Settings, arg: Arg, offered: string[]): Promise<string[]> {
  const { spec } = arg;
  const message = spec.prompt as string;
  const [first] = offered;
  const choices = spec.secret ? undefined : spec.choices?.map((value) => ({ value }));
  if (choices && spec.variadic) {
    const required = isRequired(spec) || offered.length > 0;
    return multiselect({ message, options: choices, initialValues: offered, required });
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

/** Asks for an argument until the answer is valid. */
export async function ask(settings: Settings, arg: Arg): Promise<Resolved> {
  const m = messagesOf(settings);
  const offer = await offerOf(arg);
  const parse = (tokens: string[], problems: Problem[]) =>
    parseValue(arg, { source: "prompt", tokens, origin: null }, problems);
  for (;;) {
    const tokens = await showWidget(settings, arg, offer?.texts ?? []);
    if (arg.spec.secret) settings.secrets.push(() => tokens);
    if (tokens.length === 0 && offer) {
      // After `map`, the default's text may read back as another value.
      const again = offer.texts.length > 0 && (await parse(offer.texts, []));
      const isTypeable = Bun.deepEquals(again, offer.value);
      return { value: offer.value, source: "prompt", tokens: isTypeable ? offer.texts : [] };
    }
    if (tokens.length === 0 && isRequired(arg.spec)) {
      log.warn(m.answerRequired);
      continue;
    }
    const problems: Problem[] = [];
    const value = await parse(tokens, problems);
    if (problems.length === 0) return { value, source: "prompt", tokens };
    for (const problem of problems) {
      if (problem.kind === "invalid" || problem.kind === "count") {
        log.warn(reasonFor(problem, m, secretsOf(settings)));
      }
    }
  }
}
