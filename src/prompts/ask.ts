import { takesMany } from "../core/parsers/spec.js";
import { safe } from "../core/render/safe.js";
import { redact, secretsOf } from "../core/render/secrets.js";
import { escapeControls } from "../core/render/text.js";
import type { Inquiry, Option } from "../core/resolve/inquiry.js";
import type { Call, Resolved, Values } from "../core/resolve/types.js";
import { CancelledError } from "../errors.js";
import { messagesOf } from "../messages/core.js";
import type { Takes } from "../runtime/terminal/index.js";
import type { RunInfo } from "../system/host/run-info.js";
import { AnswerReader, type Offer, offerOf, offerOfTexts, withoutInnerSpaces } from "./answer.js";
import { pathsStartingWith, withoutShellQuotes } from "./paths.js";
import { question } from "./question.js";
import { withRepeat } from "./repeat.js";
import { leaveOutRepeat } from "./unrepeatable.js";
import { Confirm } from "./widgets/confirm.js";
import { answerOf, Line } from "./widgets/line.js";
import { Lines } from "./widgets/lines.js";
import { isSearchable, List } from "./widgets/list.js";
import { PathLine } from "./widgets/path.js";
import { showWidget } from "./widgets/show.js";
import type { Widget, WidgetOptions } from "./widgets/widget.js";

/** One question about one argument. */
interface Asking {
  readonly info: RunInfo;
  readonly inquiry: Inquiry;
  readonly message: string;
  /** The value that the widget starts with. */
  readonly offer: Offer | undefined;
  readonly reader: AnswerReader;
}

function askWith<Value, Options extends WidgetOptions<Value>>(
  Kind: new (options: Options) => Widget<Value>,
  options: Options,
  takes: Takes,
): Promise<unknown> {
  return question((all) => showWidget(new Kind(all), all), options, takes);
}

function askList({ info, inquiry, message, offer, reader }: Asking): Promise<unknown> {
  const { arg, choices } = inquiry;
  // Without choices of the question's own, the list is the parser's, and holds its texts.
  const given: readonly Omit<Option, "isTypeable">[] =
    choices ?? (arg.spec.choices ?? []).map((text) => ({ value: text, text }));
  const options = given.map(({ value, text, label = text, hint }) => ({
    value,
    text,
    // The parser's own choices are in help too. Masking one would only give the secret away.
    label: choices ? safe(info, label) : escapeControls(label),
    hint: hint && safe(info, hint),
  }));
  const isMultiple = choices ? takesMany(arg.spec) : Boolean(arg.spec.variadic);
  const listOf = (answer: unknown) => (isMultiple && Array.isArray(answer) ? answer : [answer]);
  const values = choices ? listOf(offer?.value) : (offer?.texts ?? []);
  const offered = options.filter(({ value }) => values.some((it) => Bun.deepEquals(it, value)));
  // A scripted answer may give a list as its flag would: "a,b".
  const takesText = isMultiple && !arg.spec.variadic;
  const validate = (answer: unknown) =>
    takesText && typeof answer === "string"
      ? reader.readTexts([withoutInnerSpaces(arg.spec, answer)], offer)
      : reader.readChoices(listOf(answer));
  const takes = isSearchable(options) ? "line" : "keys";
  const onEnter = isMultiple
    ? offered.map(({ value }) => value)
    : (offered[0] ?? options[0])?.value;
  return askWith(
    List,
    { message, options, isMultiple, offered, validate, onEnter, takesText },
    takes,
  );
}

function askYesOrNo({ info, message, offer, reader }: Asking): Promise<unknown> {
  const { yes: active, no: inactive } = messagesOf(info);
  const onEnter = offer?.texts[0] !== "false";
  const validate = (isYes: boolean) => reader.readTexts([String(isYes)], offer);
  return askWith(Confirm, { message, active, inactive, onEnter, validate }, "keys");
}

function askText({ info, inquiry, message, offer, reader }: Asking): Promise<unknown> {
  const { spec } = inquiry.arg;
  const isSecret = Boolean(spec.secret);
  // Tab copies an offered path into the line, so a path is not masked.
  const hide = (text: string) => (spec.kind === "path" ? text : redact(text, secretsOf(info)));
  const texts = isSecret ? [] : (offer?.texts ?? []);
  const shown = texts.map((text) => escapeControls(hide(text))).join("\n");
  const common = { message, isSecret, offer: shown, onEnter: "" };
  const tidy = (line: string) => withoutInnerSpaces(spec, answerOf(line, common));
  const validateAll = (lines: string[]) => reader.readTexts(lines.map(tidy).filter(Boolean), offer);
  if (spec.variadic || spec.kind === "record") {
    const again = messagesOf(info).anotherValue(message);
    const validateItem = (item: string) => reader.checkItem(tidy(item));
    return askWith(
      Lines,
      { ...common, onEnter: [], again, validateItem, validate: validateAll },
      "line",
    );
  }
  if (spec.kind !== "path" || isSecret)
    return askWith(Line, { ...common, validate: (line: string) => validateAll([line]) }, "line");
  const complete = (typed: string) =>
    pathsStartingWith(typed, info.host, spec.pathType === "directory");
  const validate = (line: string) => validateAll([withoutShellQuotes(line.trim(), info.host)]);
  return askWith(PathLine, { ...common, complete, validate }, "line");
}

/** Shows the widget that suits the argument's parser. It stays open until the answer is valid. */
async function askUntilValid(info: RunInfo, inquiry: Inquiry, given?: Offer): Promise<Resolved> {
  const { spec } = inquiry.arg;
  const usual = await offerOf(spec, spec.fallback);
  const offer = given ?? (await offerOf(spec, inquiry.initial)) ?? usual;
  const reader = new AnswerReader(info, inquiry, usual);
  const asking = { info, inquiry, message: spec.prompt as string, offer, reader };
  if (inquiry.choices || (spec.choices && !spec.secret)) await askList(asking);
  else if (spec.kind === "boolean") await askYesOrNo(asking);
  else await askText(asking);
  return reader.accepted as Resolved;
}

/** Asks for one of a call's arguments. The answer joins the command that repeats the run. */
export function ask(call: Call, values: Values, inquiry: Inquiry): Promise<Resolved> {
  return withRepeat(call, values, () => askUntilValid(call.info, inquiry));
}

/**
 * Asks for a value that is not an argument of the running command, as `config set` does. `texts` are
 * offered, if they are valid.
 */
export async function askAside(
  info: RunInfo,
  inquiry: Inquiry,
  texts: string[],
): Promise<Resolved> {
  leaveOutRepeat();
  return askUntilValid(info, inquiry, await offerOfTexts(inquiry.arg, texts));
}

/** Asks whether a command that destroys may go ahead. A no ends the run as a cancellation does. */
export async function askToGoAhead(info: RunInfo, message: string): Promise<void> {
  const { yes: active, no: inactive } = messagesOf(info);
  const options = {
    message,
    active,
    inactive,
    onEnter: false,
    validate: async () => undefined,
  };
  if (!(await askWith(Confirm, options, "keys"))) throw new CancelledError();
}
