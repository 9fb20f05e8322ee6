import { describeCommand, renderMan, renderMarkdown, renderSkill } from "../docs/index.js";
import { defineCommand, parseAsEnum } from "../index.js";
import { loadProgram, moduleArg } from "./program.js";

export default defineCommand({
  meta: { name: "docs", description: "Print a program's reference" },
  args: {
    module: moduleArg,
    format: parseAsEnum(["markdown", "man", "json", "skill"])
      .withAlias("f")
      .withDefault("markdown")
      .withDescription("What to print"),
  },
  help: { examples: ["curtaincall docs src/cli.ts --format man > app.1"] },
  async run({ args }) {
    const { command, options } = await loadProgram(args.module);
    const render = {
      markdown: renderMarkdown,
      man: renderMan,
      json: describeCommand,
      skill: renderSkill,
    }[args.format];
    const result = await render(command, options);
    console.log(typeof result === "string" ? result.trimEnd() : JSON.stringify(result, null, 2));
  },
});
