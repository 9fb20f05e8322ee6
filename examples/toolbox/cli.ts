// A git-style program. A word that is not one of its commands runs `toolbox-<word>` from the PATH.
import { defineCommand, parseAsString, runMain, UsageError } from "curtaincall";
import { base } from "./base.ts";

await runMain(
  defineCommand({
    ...base,
    args: {
      ...base.args,
      external: parseAsString
        .positional()
        .variadic()
        .passthrough()
        .withDescription("A toolbox-<name> program, and its arguments"),
    },
    commands: {
      remote: { load: () => import("./commands/remote.ts"), description: "Manage remotes" },
    },
    async run({ args, spawn, exit }) {
      const [name, ...rest] = args.external;
      const program = Bun.which(`toolbox-${name}`);
      if (!program) throw new UsageError(`'${name}' is not a toolbox command`);
      exit(await spawn([program, ...rest], { cwd: args.directory, stdin: "inherit" }).exited);
    },
  }),
);
