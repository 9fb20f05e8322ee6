// All four hooks: stage a folder's files, archive them, and leave nothing half-made behind.
import { cp, mkdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { CliError, defineCommand, parseAsPath, parseAsString, runMain } from "curtaincall";
import { banner } from "curtaincall/banner";
import { stderrColors } from "curtaincall/colors";

await runMain(
  defineCommand({
    meta: { name: "release", description: "Archive a folder as a release" },
    args: {
      source: parseAsPath({ type: "directory", mustExist: true }).positional(),
      tag: parseAsString
        .refine((tag) => /^\d+\.\d+\.\d+$/.test(tag), "expected a version such as 1.2.3")
        .withRequired(),
      out: parseAsPath({ type: "directory" })
        .withDefault("releases")
        .withDescription("Where the archive goes"),
    },
    help: { examples: ["release site --tag 1.2.3"] },
    async setup({ args, tempDir }) {
      console.warn(stderrColors.cyan(await banner("release")));
      return { staging: await tempDir(), archive: join(args.out, `release-${args.tag}.tgz`) };
    },
    async run({ args, state, spawn, defer }) {
      if (await Bun.file(state.archive).exists())
        throw new CliError(`${state.archive} already exists`);
      await cp(args.source, state.staging, { recursive: true });
      await Bun.write(join(state.staging, "VERSION"), `${args.tag}\n`);

      await mkdir(args.out, { recursive: true });
      const partial = `${state.archive}.partial`;
      defer(() => rm(partial, { force: true }));
      const tar = spawn(["tar", "-czf", partial, "-C", state.staging, "."]);
      if ((await tar.exited) !== 0) throw new CliError("tar failed");
      await rename(partial, state.archive);
      console.log(state.archive);
    },
    cleanup: ({ outcome }) => console.warn(`release ended: ${outcome.kind}`),
    onError(error, { args }) {
      const reason = error instanceof Error ? error.message : String(error);
      console.warn(stderrColors.red(`${args.tag} was not released: ${reason}`));
    },
  }),
);
