import type { AnyCommand } from "../core/command/types.js";
import { describeCommand } from "./describe.js";
import { blocksOf, codeBlock, inline } from "./markdown.js";
import { docsText, pagesOf } from "./pages.js";
import type { DocsOptions } from "./types.js";

/** The limits that the Agent Skills format sets. */
const LONGEST_NAME = 64;
const LONGEST_DESCRIPTION = 1024;

/** A SKILL.md that teaches a coding agent the whole tree: its commands, effects and results. */
export async function renderSkill(root: AnyCommand, options: DocsOptions = {}): Promise<string> {
  const program = await describeCommand(root, options);
  const pages = pagesOf(program, options);
  const m = docsText(options);
  const words = program.name
    .toLowerCase()
    .slice(0, LONGEST_NAME)
    .match(/[a-z\d]+/g);
  const description = m
    .skillDescription(program.name, program.summary)
    .slice(0, LONGEST_DESCRIPTION);
  // A JSON string is a YAML one, in which nothing can end the front matter.
  const fields = { name: words?.join("-") ?? "cli", description: description.toWellFormed() };
  const front = Object.entries(fields).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  const advice = m.skillAdvice(
    pages.some(({ command }) => command.output),
    pages.some(({ command }) => command.effect === "destroy"),
  );
  const blocks = pages.flatMap((page, at) => {
    const [heading = "", ...rest] = blocksOf(page, at ? "##" : "#", m.examplesHeading);
    const { $schema: _dialect, ...schema } = page.command.output?.schema ?? {};
    const result = page.command.output?.schema ? [codeBlock([JSON.stringify(schema)], "json")] : [];
    return [heading, ...(at ? [] : [inline(advice)]), ...rest, ...result];
  });
  return `${[["---", ...front, "---"].join("\n"), ...blocks].join("\n\n")}\n`;
}
