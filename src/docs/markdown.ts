import type { AnyCommand } from "../core/command/types.js";
import { escapeControls } from "../core/render/text.js";
import { describeCommand } from "./describe.js";
import { docsText, type Page, pagesOf } from "./pages.js";
import type { DocsOptions } from "./types.js";

/** One line in which nothing is markup. */
export function inline(text: string): string {
  return escapeControls(text.trim().replace(/\s+/g, " "))
    .replace(/[\\`*_[\]<>&|~#$]/g, "\\$&")
    .replace(/^(\d*)([-+=.)])/, "$1\\$2");
}

function paragraphs(text: string | null): string[] {
  return (text ?? "")
    .split(/\n\s*\n/)
    .map((paragraph) => paragraph.trim().split("\n").map(inline).join("\n"))
    .filter(Boolean);
}

/** More backticks than the text has in a row, so that it cannot close its own code. */
function fenceFor(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return "`".repeat(runs.reduce((most, run) => Math.max(most, run.length + 1), least));
}

function code(text: string): string {
  const fence = fenceFor(text, 1);
  const pad = text.includes("`") ? " " : "";
  return fence + pad + escapeControls(text) + pad + fence;
}

/** A block in which nothing is markup. */
export function codeBlock(lines: readonly string[], language = "text"): string {
  const text = escapeControls(lines.join("\n"), "\n\t");
  return `${fenceFor(text, 3)}${language}\n${text}\n${fenceFor(text, 3)}`;
}

/** One command's part of a page, under a heading of this `level`. */
export function blocksOf(
  { command, title, about, lists }: Page,
  level: string,
  examples: string,
): string[] {
  const heading = (text: string) => {
    const isShouted = text === text.toUpperCase();
    return `${level}# ${inline(isShouted ? text.charAt(0) + text.slice(1).toLowerCase() : text)}`;
  };
  return [
    `${level} ${inline(title)}`,
    ...paragraphs(about),
    codeBlock(command.usage),
    ...lists.flatMap((list) => [
      heading(list.heading),
      list.items
        .map(({ term, text }) => `- ${code(term)}${text && `: ${inline(text)}`}`)
        .join("\n"),
    ]),
    ...(command.examples.length > 0 ? [heading(examples), codeBlock(command.examples)] : []),
    ...paragraphs(command.footer),
  ];
}

/** A reference for the whole tree, as one Markdown page. Authors' text is never read as markup. */
export async function renderMarkdown(root: AnyCommand, options: DocsOptions = {}): Promise<string> {
  const pages = pagesOf(await describeCommand(root, options), options);
  const { examplesHeading } = docsText(options);
  const blocks = pages.flatMap((page, at) => blocksOf(page, at ? "##" : "#", examplesHeading));
  return `${blocks.join("\n\n")}\n`;
}
