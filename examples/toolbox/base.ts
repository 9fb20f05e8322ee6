import { join } from "node:path";
import { defineCommand, parseAsCount, parseAsPath } from "curtaincall";

/** Global options, as git has them: they may stand on either side of a command's name. */
export const base = defineCommand({
  meta: { name: "toolbox", version: "1.0.0", description: "Keep a project's remotes" },
  args: {
    directory: parseAsPath({ type: "directory", mustExist: true })
      .withAlias("C")
      .withDefault(".")
      .global()
      .withDescription("Work in this folder"),
    verbose: parseAsCount.withAlias("v").global().withDescription("Say more"),
  },
  async setup({ args }) {
    const path = join(args.directory, "remotes.json");
    const saved: Record<string, string> = (await Bun.file(path).exists())
      ? await Bun.file(path).json()
      : {};
    return { path, remotes: new Map(Object.entries(saved)) };
  },
});
