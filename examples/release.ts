// All four hooks: stage a folder's files, archive them, and leave nothing half-made behind.
import { join } from "node:path";
import { CliError, defineCommand, parseAsPath, parseAsString, runMain } from "curtaincall";
import { banner } from "curtaincall/banner";
import { stderrColors } from "curtaincall/colors";
import { $ } from "curtaincall/script";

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
    async run({ args, state: { staging, archive }, rollbackCommand }) {
      if (await Bun.file(archive).exists()) throw new CliError(`${archive} already exists`);
      await $`cp -R -- ${args.source}/. ${staging} && echo ${args.tag} > ${staging}/VERSION`;
      rollbackCommand(["rm", "-f", "--", `${archive}.partial`, archive]);
      await $`mkdir -p ${args.out} && tar -czf ${archive}.partial -C ${staging} .`;
      await $`mv ${archive}.partial ${archive}`;
      console.log(archive);
    },
    cleanup: ({ outcome }) => console.warn(`release ended: ${outcome.kind}`),
    onError(error, { args }) {
      const reason = error instanceof Error ? error.message : String(error);
      console.warn(stderrColors.red(`${args.tag} was not released: ${reason}`));
    },
  }),
);
