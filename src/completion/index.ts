import type { Level } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { CliError, defineCommand, parseAsEnum, parseAsString } from "../index.js";
import type { Run } from "../lifecycle/run.js";
import { completionMessages } from "../output/messages/extras.js";
import { echo } from "../output/text.js";
import { translate } from "../output/translate.js";
import { currentRun } from "../process/host.js";
import { reply } from "./reply.js";
import { SHELLS, scriptFor } from "./scripts.js";

const text = () => translate(completionMessages);

const definition = defineCommand({
  meta: {
    name: "completion",
    get description() {
      return text().completionDescription;
    },
  },
  get args() {
    return {
      shell: parseAsEnum(SHELLS).positional().withDescription(text().completionShell),
      request: parseAsString.positional().variadic({ max: 2 }).optional().hidden(),
    };
  },
  async run({ args: { shell, request } }) {
    const { host, leaf } = currentRun() as Run;
    const { chain, path } = leaf as Level;
    const [line, tail = ""] = request;
    if (line !== undefined) {
      host.print(1, await reply(chain[0] as Level, shell, line, tail));
    } else if (/^-|[\s=\p{Cc}]/u.test(path[0] as string)) {
      throw new CliError(text().completionBadName(echo(path[0] as string)));
    } else {
      host.print(1, scriptFor(shell, path));
    }
  },
});

/**
 * The `completion <shell>` command, for bash, zsh and fish. Mount it as
 * `completion: () => import("curtaincall/completion")`. It runs none of the program's hooks.
 */
const completion: AnyCommand = Object.assign(definition, { "~alone": true });
export default completion;
