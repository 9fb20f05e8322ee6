import type { Level } from "../core/command/level.js";
import type { AnyCommand } from "../core/command/types.js";
import { echo } from "../core/render/text.js";
import { CliError, defineCommand, parseAsEnum, parseAsString } from "../index.js";
import { completionMessages } from "../messages/completion.js";
import { translate } from "../messages/translate.js";
import { currentRun, currentRunInfo } from "../runtime/lifecycle/current.js";
import type { Run } from "../runtime/lifecycle/run.js";
import { install } from "./install.js";
import { reply } from "./reply.js";
import { SHELLS, type ShellName, scriptFor } from "./scripts.js";

const text = () => translate(completionMessages, currentRunInfo().options.messages);

const parseAsShell = parseAsEnum([...SHELLS, "nu"]).positional();
const shellNamed = (name: ShellName | "nu") => (name === "nu" ? "nushell" : name);

/** The path of the chosen command, in a program whose name a shell can complete. */
function checkedPath(): readonly string[] {
  const { path } = (currentRun() as Run).leaf as Level;
  const name = path[0] as string;
  if (/^-|[\s=\p{Cc}]/u.test(name)) throw new CliError(text().completionBadName(echo(name)));
  return path;
}

function installCommand(): AnyCommand {
  const definition = defineCommand({
    meta: { name: "install", description: text().completionInstall },
    args: { shell: parseAsShell.optional().withDescription(text().completionInstallShell) },
    async run({ args: { shell }, spawn }) {
      const { host } = currentRunInfo();
      const path = checkedPath().slice(0, -1);
      const report = await install({ host, spawn, m: text() }, path, shell && shellNamed(shell));
      host.print(1, report);
    },
  });
  return Object.assign(definition, { "~alone": true });
}

const definition = defineCommand({
  meta: {
    name: "completion",
    get description() {
      return text().completionDescription;
    },
  },
  get args() {
    return {
      shell: parseAsShell.withDescription(text().completionShell),
      request: parseAsString.positional().variadic({ max: 3 }).optional().hidden(),
    };
  },
  commands: {
    install: {
      load: async () => installCommand(),
      get description() {
        return text().completionInstall;
      },
    },
  },
  async run({ args: { shell, request } }) {
    const { info, leaf } = currentRun() as Run;
    const { host } = info;
    const root = (leaf as Level).chain[0] as Level;
    if (request.length > 0) host.print(1, await reply(host, root, shellNamed(shell), request));
    else host.print(1, scriptFor(shellNamed(shell), checkedPath()));
  },
});

/** The `completion` command. */
export const command: AnyCommand = Object.assign(definition, { "~alone": true });
