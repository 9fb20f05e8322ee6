import { splitLine, wordsOf } from "../argv/split.js";
import type { Level } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { CancelledError, CliError, defineCommand, UsageError } from "../index.js";
import { exitStatus } from "../lifecycle/ending.js";
import { execute } from "../lifecycle/execute.js";
import { SIGNAL_STATUS } from "../lifecycle/outcome.js";
import { type Frame, Run } from "../lifecycle/run.js";
import { supervise } from "../lifecycle/shutdown.js";
import { replMessages } from "../output/messages/extras.js";
import { translate } from "../output/translate.js";
import { currentRun } from "../process/host.js";
import { pipedLines, typedLines } from "./lines.js";

const text = () => translate(replMessages);

/** Runs one line as a run of its own, inside the root's `setup`, and gives its status. */
async function runLine(
  session: Run,
  root: AnyCommand,
  words: string[],
  quote: string,
): Promise<number> {
  const { host } = session;
  const owner = host.owner ?? session;
  const line = new Run(host, session.options, session);
  const { inputs, state } = session.frames[0] as Frame;
  line.session = { ...inputs, state };
  owner.foreground = line;
  // Ctrl-C must end only this line, so it has to be heard even with nothing to clean up.
  line.listen();
  await supervise(line, async () => {
    if (quote) throw new UsageError(text().replOpenQuote(quote));
    await execute(line, root, words);
  });
  owner.foreground = undefined;
  const status = exitStatus(line.ending, host.exitCode);
  if (host.exitCode) host.exitCode = 0;
  return status;
}

/**
 * An interactive session that runs each line through the program's own commands. Mount it as
 * `repl: () => import("curtaincall/repl")`. The root's `setup` and `cleanup` run once, around it all.
 */
const repl: AnyCommand = defineCommand({
  meta: {
    name: "repl",
    get description() {
      return text().replDescription;
    },
  },
  async run({ command, signal }) {
    const run = currentRun() as Run;
    if (run.session) throw new CliError(text().replNested);
    const { host } = run;
    const root = run.leaf?.chain[0] as Level;
    const isTyped = host.isTerminal(0) && host.isTerminal(2);
    if (isTyped) host.print(2, text().replWelcome);
    const prompt = text().replPrompt(command.root.meta.name);

    let status = 0;
    for await (const line of isTyped ? typedLines(run, root, prompt) : pipedLines(run)) {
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
export default repl;
