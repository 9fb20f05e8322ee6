import type { Level } from "../command/level.js";
import type { AnyCommand } from "../command/types.js";
import { CliError, defineCommand, parseAsEnum, parseAsString } from "../index.js";
import { currentRun, currentSettings } from "../lifecycle/current.js";
import type { Run } from "../lifecycle/run.js";
import { completionMessages } from "../messages/completion.js";
import { translate } from "../messages/translate.js";
import { echo } from "../output/text.js";
import { reply } from "./reply.js";
import { SHELLS, scriptFor } from "./scripts.js";

const text = () => translate(completionMessages, currentSettings().options.messages);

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
    const { settings, leaf } = currentRun() as Run;
    const { host } = settings;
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

/** The `completion` command. */
export const command: AnyCommand = Object.assign(definition, { "~alone": true });
