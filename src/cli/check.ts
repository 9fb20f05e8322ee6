import { CliError, defineCommand } from "../index.js";
import { checkCommand } from "../testing/index.js";
import { loadProgram, moduleArg } from "./program.js";

export default defineCommand({
  meta: {
    name: "check",
    description: "Load every command, and report mistakes and stale examples",
  },
  args: { module: moduleArg },
  async run({ args }) {
    const { command, options } = await loadProgram(args.module);
    const findings = await checkCommand(command, {
      ...options,
      onWarning: ({ command, message }) => console.warn(`warning: ${command}: ${message}`),
    });
    const lines = findings.map(
      ({ command, example, message }) =>
        `  ${command}: ${example ? `example '${example}': ` : ""}${message}`,
    );
    const count = lines.length === 1 ? "1 problem" : `${lines.length} problems`;
    if (lines.length > 0) throw new CliError([`${count} in '${args.module}'`, ...lines].join("\n"));
    console.log("No problems found.");
  },
});
