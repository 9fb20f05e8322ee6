import type { JsonSchema } from "../core/command/output.js";
import { describe } from "../core/render/thrown.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { type Answer, errorAnswer, withNotes } from "./answer.js";
import { type Call, callTool } from "./call.js";
import type { Program } from "./program.js";
import { readInputs, type Validate } from "./request.js";
import type { Sdk } from "./sdk.js";
import { text } from "./text.js";

/** The most calls that run at once. Any more wait their turn. */
const MOST_CALLS = 8;

/** Answers a call whose inputs are as the client sent them. It never rejects. */
export type Handler = (
  call: Omit<Call, "inputs">,
  sent: Readonly<Record<string, unknown>>,
) => Promise<Answer>;

/** Lets a number of tasks run at once, and the others in their order. */
function limiter(limit: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < limit) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

/** Compiles each schema at its first use, so that a large tree starts quickly. */
function validator(sdk: Sdk): Validate {
  const compiled = new Map<JsonSchema, ReturnType<Sdk["fromJsonSchema"]>>();
  return async (schema, value) => {
    const standard = compiled.get(schema) ?? sdk.fromJsonSchema(schema);
    compiled.set(schema, standard);
    const { issues } = await standard["~standard"].validate(value);
    return issues?.map(({ message }: { message: string }) => message).join("; ");
  };
}

/** Makes the function that checks a call, runs it in its turn, and checks its result. */
export function createHandler(run: Run, program: Program, sdk: Sdk): Handler {
  const inTurn = limiter(MOST_CALLS);
  const validate = validator(sdk);
  const restartHint = () => (program.hasChanged() ? text().mcpRestart : "");
  return async (call, sent) => {
    const { tool, signal } = call;
    try {
      const inputs = await readInputs(tool, sent, validate);
      const answer = await inTurn(() => callTool(run, program, { ...call, inputs }));
      if (answer.isError || !tool.outputSchema) return answer;
      // The command has done its work, so a result that does not fit gets only a warning.
      const problem = await validate(tool.outputSchema, answer.structuredContent).catch(describe);
      if (problem === undefined) return answer;
      return withNotes(answer, text().mcpInvalidResult(problem), restartHint());
    } catch (error) {
      if (signal.aborted) return errorAnswer(text().mcpCallCancelled);
      return errorAnswer(describe(error), restartHint());
    }
  };
}
