import { adviceOf } from "../core/render/outline.js";
import { coreMessages } from "../messages/core.js";
import { docsMessages } from "../messages/docs.js";
import { translate } from "../messages/translate.js";
import type { ArgDescription, CommandDescription, DocsOptions } from "./types.js";

// What the Markdown and the man page both say, before either's markup.

/** A heading with terms and their explanations. */
export interface List {
  readonly heading: string;
  readonly items: readonly { readonly term: string; readonly text: string }[];
}

/** One command's part of a manual. */
export interface Page {
  readonly command: CommandDescription;
  readonly title: string;
  /** The description, then any notes. */
  readonly about: string;
  readonly lists: readonly List[];
}

/** The strings of generated docs. */
export function docsText({ messages }: DocsOptions): typeof coreMessages & typeof docsMessages {
  return translate({ ...coreMessages, ...docsMessages }, messages);
}

function withNotes(text: string, notes: readonly string[]): string {
  return [text.trim(), ...notes.map((note) => `(${note})`)].join(" ").trim();
}

/** A page for the command, and then one for each descendant. A built-in flag is listed once. */
export function pagesOf(
  command: CommandDescription,
  options: DocsOptions,
  listed: readonly string[] = [],
): Page[] {
  const m = docsText(options);
  const list = (heading: string, args: readonly ArgDescription[]): List => ({
    heading,
    items: args.map((arg) => ({ term: arg.syntax, text: withNotes(arg.description, arg.notes) })),
  });
  const isNew = (flag: string) => !listed.includes(flag);
  const own = command.options.filter(({ builtin, flags }) => !builtin || flags.some(isNew));
  const builtins = own.flatMap(({ builtin, flags }) => (builtin ? flags : []));
  const groups = Map.groupBy(own, ({ group }) => group ?? m.optionsHeading);
  const subcommands = command.commands.map(({ name, summary }) => ({
    term: name,
    text: withNotes(summary, name === command.defaultCommand ? [m.defaultCommandNote] : []),
  }));
  const lists = [
    list(m.argumentsHeading, command.positionals),
    ...[...groups].map(([heading, args]) => list(heading, args)),
    list(m.inheritedHeading, command.inheritedOptions),
    { heading: m.commandsHeading, items: subcommands },
  ].filter(({ items }) => items.length > 0);
  const json = command.options.find(({ builtin, key }) => builtin && key === "json")?.flags[0];
  const about = withNotes(command.description, [
    ...(command.effect ? [m.effectNote(command.effect)] : []),
    ...(json ? [(command.output?.stream ? m.streamNote : m.resultNote)(json)] : []),
    ...(command.aliases.length > 0 ? [m.aliasesNote(command.aliases)] : []),
    ...(command.deprecated ? [m.deprecatedNote(adviceOf(command.deprecated))] : []),
  ]);
  const page = { command, title: command.path.join(" "), about, lists };
  return [
    page,
    ...command.commands.flatMap((child) => pagesOf(child, options, [...listed, ...builtins])),
  ];
}
