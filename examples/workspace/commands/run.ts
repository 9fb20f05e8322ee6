import { CliError, defineCommand, parseAsString } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: {
    name: "run",
    description: "Run a script in each package that has it, dependencies first",
  },
  args: { script: parseAsString.positional() },
  help: { examples: ["workspace run build"] },
  async run({ args, state, spawn }) {
    for (const { name, folder, scripts = {} } of state.packages) {
      if (!Object.hasOwn(scripts, args.script)) continue;
      const status = await spawn([process.execPath, "run", "--silent", args.script], {
        cwd: folder,
      }).exited;
      if (status !== 0)
        throw new CliError(`'${args.script}' failed in ${name}`, { exitCode: status });
    }
  },
});
