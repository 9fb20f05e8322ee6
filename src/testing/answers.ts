import { CliError, parseAsBoolean } from "../index.js";

/** Scripted answers: in order, or by the text of their question. */
export type Answers = readonly unknown[] | Readonly<Record<string, unknown>>;

/** The parts of a prompt's options that judge an answer. */
interface Prompt {
  readonly message: string;
  readonly defaultValue?: unknown;
  readonly options?: unknown;
  readonly validate?: unknown;
  /** Set if the prompt takes answers until an empty one. It is the message of the later ones. */
  readonly again?: string;
  /** What Enter alone gives. Only the questions of `withPrompt` and `ask` have it. */
  readonly onEnter?: unknown;
  /** Set on a list whose `validate` also reads a text, such as "a,b". */
  readonly takesText?: boolean;
}

type Validator = ((value: unknown) => unknown) & {
  "~standard"?: { validate(value: unknown): { issues?: { message: string }[] } };
};

async function complaintAbout(answer: unknown, { validate }: Prompt): Promise<unknown> {
  const validator = validate as Validator | undefined;
  const schema = validator?.["~standard"];
  return schema ? (await schema.validate(answer)).issues?.[0]?.message : validator?.(answer);
}

/** What the widget would give for this answer: a boolean from `confirm`, and text from `text`. */
function asTyped(answer: unknown, prompt: Prompt): unknown {
  const { options, onEnter, again } = prompt;
  const isChoice = Array.isArray(options) && options.some(({ value }) => value === answer);
  if (onEnter !== undefined && (answer ?? "") === "" && !isChoice) return onEnter;
  if (answer instanceof Error || options) return answer;
  if (again && Array.isArray(answer))
    return answer.map((each) => asTyped(each, { message: again, onEnter: "" }));
  if (answer instanceof Date) return onEnter === undefined ? answer : answer.toISOString();
  if (!("active" in prompt)) return String(answer);
  const choice = parseAsBoolean.parse(String(answer).replace(/^y$/i, "yes").replace(/^n$/i, "no"));
  return choice ?? new CliError(`the scripted answer to "${prompt.message}" is not yes or no`);
}

/** Answers prompts from a script, and checks each answer as the widget would a typed one. */
export function scriptedAnswers(
  answers: Answers,
  print: (line: string) => void,
): (prompt: Prompt) => Promise<unknown> {
  const queue = Array.isArray(answers) ? [...answers] : undefined;
  const byQuestion = new Map(queue ? [] : Object.entries(answers));
  const next = (prompt: Prompt, message: string) => {
    if (queue ? queue.length === 0 : !byQuestion.has(message)) {
      throw new CliError(`no scripted answer is left for "${message}"`);
    }
    const answer = asTyped(queue ? queue.shift() : byQuestion.get(message), prompt);
    byQuestion.delete(message);
    if (answer instanceof Error) throw answer;
    return answer;
  };
  const nextList = (prompt: Prompt, again: string) => {
    const lines: unknown[] = [];
    let line = next(prompt, prompt.message);
    // An array is the rest of the list, and an empty answer is an empty array.
    for (; !Array.isArray(line); line = next(prompt, again)) lines.push(line);
    return [...lines, ...line];
  };
  return async (prompt) => {
    const { message, options, defaultValue, again } = prompt;
    for (;;) {
      const answer = again ? nextList(prompt, again) : next(prompt, message);
      const isOffered = (value: unknown) =>
        !Array.isArray(options) || options.some((option) => Bun.deepEquals(option.value, value));
      const isText = prompt.takesText && typeof answer === "string";
      if (!isText && !isOffered(answer) && !(Array.isArray(answer) && answer.every(isOffered))) {
        throw new CliError(`the scripted answer is not among the options of "${message}"`);
      }
      const complaint = await complaintAbout(answer, prompt);
      if (!complaint) return answer === "" ? (defaultValue ?? answer) : answer;
      print(complaint instanceof Error ? complaint.message : String(complaint));
    }
  };
}
