import { splitLine, wordsOf } from "../core/argv/split.js";
import type { Level } from "../core/command/level.js";
import type { AnyCommand } from "../core/command/types.js";
import { CancelledError, CliError, defineCommand, UsageError } from "../index.js";
import { replMessages } from "../messages/repl.js";
import { translate } from "../messages/translate.js";
import { currentRun, currentRunInfo, runsOf } from "../runtime/lifecycle/current.js";
import { SAME_KEY_PRESS_MS } from "../runtime/lifecycle/ending.js";
import { SIGNAL_STATUS } from "../runtime/lifecycle/outcome.js";
import { type Interceptor, Run } from "../runtime/lifecycle/run.js";
import { handleSignal, handleUncaught, supervise } from "../runtime/lifecycle/shutdown.js";
import { execute } from "../runtime/main/execute.js";
import { pipedLines, typedLines } from "./lines.js";

const text = () => translate(replMessages, currentRunInfo().options.messages);

/** The runs that are lines of a session. */
const lines = new WeakSet<Run>();

/** Sends Ctrl-C and crashes to the line that is running, so that they end only that. */
function forwardToLine(session: Run): Interceptor {
  let forwardedAt = -Infinity;
  return (outcome) => {
    const { active } = runsOf(session.info.host);
    const line = active.find((run) => run.parent === session && lines.has(run));
    if (outcome.kind === "error" && line) handleUncaught(line, outcome.error);
    if (outcome.kind !== "signal") return line !== undefined;
    if (outcome.signal !== "SIGINT") return false;
    if (!line) return performance.now() - forwardedAt < SAME_KEY_PRESS_MS;
    forwardedAt = performance.now();
    handleSignal(line, "SIGINT");
    return true;
  };
}

/** Runs one line as a run of its own, inside the root's `setup`, and gives its status. */
async function runLine(
  session: Run,
  root: AnyCommand,
  words: string[],
  quote: string,
): Promise<number> {
  const { host, options } = session.info;
  const line = new Run(host, options, session);
  lines.add(line);
  // Ctrl-C must end only this line, so it has to be trapped even with nothing to clean up.
  line.trapSignals();
  await supervise(line, async () => {
    if (quote) throw new UsageError(text().replOpenQuote(quote));
    await execute(line, root, words, { root: session.frames[0] });
  });
  const status = line.status();
  if (host.exitCode) host.exitCode = 0;
  return status;
}

const definition = defineCommand({
  meta: {
    name: "repl",
    get description() {
      return text().replDescription;
    },
  },
  async run({ command, signal, defer }) {
    const run = currentRun() as Run;
    if (lines.has(run)) throw new CliError(text().replNested);
    const { host } = run.info;
    const { interceptors } = runsOf(host).mainRun ?? run;
    const forward = forwardToLine(run);
    interceptors.add(forward);
    defer(() => interceptors.delete(forward));
    const root = run.leaf?.chain[0] as Level;
    const isTyped = host.isTerminal(0) && host.isTerminal(2);
    if (isTyped) host.print(2, text().replWelcome);
    const prompt = text().replPrompt(command.root.meta.name);

    let status = 0;
    for await (const line of isTyped ? typedLines(run, root, prompt) : pipedLines(host)) {
      const split = splitLine(line, "#");
      const words = wordsOf(split);
      if (signal.aborted || (words[0] === "exit" && !root.routes.has("exit"))) return;
      if (words.length > 0) status = await runLine(run, command.root, words, split.quote);
      if (signal.aborted) return;
      // Ctrl-C during a piped script is meant for the script.
      if (!isTyped && status === SIGNAL_STATUS.SIGINT) throw new CancelledError();
    }
    // As with a shell script, piped lines end with the last one's status.
    if (!isTyped && status) host.exitCode = status;
  },
});

/**
 * An interactive session that runs each line through the program's own commands. Mount it as
 * `repl: () => import("curtaincall/repl")`. The root's `setup` and `cleanup` run once, around it
 * all.
 *
 * Pasted lines run one by one. None of them answers a prompt, or reaches the shell after `exit`.
 */
const repl: AnyCommand = Object.assign(definition, { "~readsStdin": true });
export default repl;
