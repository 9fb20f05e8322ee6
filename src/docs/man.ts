import type { AnyCommand } from "../core/command/types.js";
import { escapeControls } from "../core/render/text.js";
import { currentHost } from "../system/host/host.js";
import { describeCommand } from "./describe.js";
import { docsText, type List, type Page, pagesOf } from "./pages.js";
import type { DocsOptions } from "./types.js";

const GLYPHS: Record<string, string> = {
  "\\": "\\e",
  "-": "\\-",
  '"': "\\(dq",
  "'": "\\(aq",
  "`": "\\(ga",
  "~": "\\(ti",
  "^": "\\(ha",
};
/** `mandoc -T lint` objects to longer lines of running text. */
const LONGEST_LINE = 78;

/** Text in which nothing is an escape, and which is plain ASCII whatever the reader's locale. */
function literal(text: string): string {
  const unicode = (char: string) =>
    `\\[u${char.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
  return escapeControls(text.toWellFormed().replaceAll("\t", " "))
    .replace(/[\\\-"'`~^]|[^ -~]/gu, (char) => GLYPHS[char] ?? unicode(char))
    .trimEnd();
}

/** A line that starts with a dot would be a request. */
function textLine(escaped: string): string {
  return escaped[0] === "." || !escaped ? `\\&${escaped}` : escaped;
}

function running(text: string): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean).map(literal)) {
    const last = lines.at(-1);
    if (last && last.length + word.length < LONGEST_LINE) lines[lines.length - 1] += ` ${word}`;
    else lines.push(textLine(word));
  }
  return lines;
}

function verbatim(lines: readonly string[]): string[] {
  return [
    ".nf",
    ...lines
      .flatMap((line) => line.split("\n"))
      .map(literal)
      .map(textLine),
    ".fi",
  ];
}

function paragraphs(text: string | null): string[][] {
  return (text ?? "")
    .split(/\n\s*\n/)
    .map(running)
    .filter((lines) => lines.length > 0);
}

function separated(blocks: readonly string[][]): string[] {
  return blocks.flatMap((lines, at) => (at ? [".PP", ...lines] : lines));
}

function items({ items }: List): string[] {
  return items.flatMap(({ term, text }) => [".TP", `.B "${literal(term)}"`, ...running(text)]);
}

function subsection({ command, title, about, lists }: Page, examplesHeading: string): string[] {
  const label = (text: string) => `.I "${literal(text)}"`;
  const examples =
    command.examples.length > 0 ? [[label(examplesHeading), ...verbatim(command.examples)]] : [];
  return [
    `.SS "${literal(title)}"`,
    ...separated([
      verbatim(command.usage),
      ...paragraphs(about),
      ...lists.map((list) => [label(list.heading), ...items(list)]),
      ...examples,
      ...paragraphs(command.footer),
    ]),
  ];
}

/**
 * A section 1 man page for the whole tree. Authors' text is never read as a request or an escape.
 * It is dated today, or by SOURCE_DATE_EPOCH for a reproducible build.
 */
export async function renderMan(root: AnyCommand, options: DocsOptions = {}): Promise<string> {
  const program = await describeCommand(root, options);
  const [top, ...rest] = pagesOf(program, options) as [Page, ...Page[]];
  const m = docsText(options);
  const epoch = Number.parseInt(currentHost().env.SOURCE_DATE_EPOCH ?? "", 10);
  const day = new Date(Number.isNaN(epoch) ? Date.now() : epoch * 1000).toISOString().slice(0, 10);
  const section = (heading: string, lines: readonly string[]) =>
    lines.length > 0 ? [`.SH "${literal(heading.toUpperCase())}"`, ...lines] : [];
  const source = literal(`${program.name} ${program.version ?? ""}`);

  return `${[
    `.TH "${literal(program.name.toUpperCase())}" 1 ${day} "${source}"`,
    ...section(m.nameHeading, running(`${program.name} - ${program.summary || program.name}`)),
    ...section(m.synopsisHeading, verbatim(program.usage)),
    ...section(
      m.descriptionHeading,
      separated([...paragraphs(top.about), ...paragraphs(program.footer)]),
    ),
    ...top.lists.flatMap((list) => section(list.heading, items(list))),
    ...rest.flatMap((page) => subsection(page, m.examplesHeading)),
    ...section(m.examplesHeading, program.examples.length > 0 ? verbatim(program.examples) : []),
  ].join("\n")}\n`;
}
