import { type CoreMessages, messagesOf } from "../../messages/core.js";
import type { RunInfo, Theme } from "../../system/host/run-info.js";
import { type Arg, envNamesOf, labelOf } from "../command/arg.js";
import type { Level } from "../command/level.js";
import { builtinFlagOf, spellingsOf } from "../command/spellings.js";
import type { AnyCommand } from "../command/types.js";
import { hanging, type Row, table, textColumn, widthOf, wrap } from "./layout.js";
import {
  adviceOf,
  descriptionOf,
  flagsOf,
  listingsOf,
  notesOf,
  positionalSyntaxOf,
  positionalsOf,
  usageOf,
  valueSyntaxOf,
} from "./outline.js";
import { unknownCommand } from "./problems.js";
import { echo } from "./text.js";
import { themeFor } from "./theme.js";

/** Rows under their headings, in the order that the headings first appear. */
type Sections = Map<string, Row[]>;

function add(sections: Sections, heading: string, row: Row): void {
  const rows = sections.get(heading);
  if (rows) rows.push(row);
  else sections.set(heading, [row]);
}

function isListedOption({ spec }: Arg): boolean {
  return !spec.hidden && !spec.positional;
}

/** The flags that help lists. A key of one letter is shown as the short flag that it also gives. */
function shownFlagsOf(arg: Arg, level: Level): string[] {
  const flags = flagsOf(arg);
  const short = `-${arg.key}`;
  const isLetter = spellingsOf(level).flags.get(short)?.arg === arg && !flags.includes(short);
  return isLetter ? [short, ...flags.filter((flag) => flag !== `-${short}`)] : flags;
}

function matches(arg: Arg, filter: string, m: CoreMessages): boolean {
  const text = [...arg.flags, descriptionOf(arg, m), arg.spec.group].join(" ");
  return text.toLowerCase().includes(filter.toLowerCase());
}

/** With a filter, only the options that match it. */
function sectionsOf(info: RunInfo, level: Level, filter: string, theme: Theme): Sections {
  const m = messagesOf(info);
  const muted = (notes: readonly string[]) => notes.map((note) => theme.muted(`(${note})`));
  const rowOf = (arg: Arg, term: string): Row => ({
    term,
    text: descriptionOf(arg, m),
    notes: muted(notesOf(arg, m, info)),
  });
  const sections: Sections = new Map();
  const addOptions = (args: readonly Arg[], heading?: string) => {
    for (const arg of args) {
      if (!isListedOption(arg) || (filter && !matches(arg, filter, m))) continue;
      const flags = shownFlagsOf(arg, level);
      const value = valueSyntaxOf(arg, m);
      const styled =
        value[0] === " "
          ? ` ${theme.placeholder(value.slice(1))}`
          : value && theme.placeholder(value);
      const names = flags.map((flag) => theme.flag(flag)).join(", ");
      const term = (flags[0]?.[1] === "-" ? "    " : "") + names + styled;
      add(sections, heading ?? (arg.spec.group as string), rowOf(arg, term));
    }
  };

  if (!filter) {
    for (const arg of positionalsOf(level)) {
      const term = theme.flag(positionalSyntaxOf(arg));
      if (!arg.spec.hidden) add(sections, m.argumentsHeading, rowOf(arg, term));
    }
    const listings = listingsOf(level, m);
    // The commands with no group come first.
    if (listings.some(({ group }) => !group)) sections.set(m.commandsHeading, []);
    for (const { name, aliases, summary, group, notes } of listings) {
      const term = [name, ...aliases].map((each) => theme.command(each)).join(", ");
      add(sections, group || m.commandsHeading, { term, text: summary, notes: muted(notes) });
    }
  }
  const grouped = level.args.filter(({ spec }) => spec.group);
  addOptions(
    level.args.filter(({ spec }) => !spec.group),
    m.optionsHeading,
  );
  addOptions(grouped);
  addOptions(level.inherited, m.inheritedHeading);
  // The built-in flags come last. They need a heading of their own if another list stands between.
  const hasOtherList = [...grouped, ...level.inherited].some(isListedOption);
  addOptions(spellingsOf(level).builtins, hasOtherList ? m.builtinsHeading : m.optionsHeading);
  return sections;
}

/** Says how `envPrefix` names the variables, by the example of one option. */
function envPrefixNote(info: RunInfo, level: Level): string | undefined {
  const { envPrefix } = info.options;
  const options = [...level.args, ...level.inherited].filter(isListedOption);
  // A name with a dash shows the rule best.
  const arg = options.find(({ name }) => name.includes("-")) ?? options[0];
  if (!envPrefix || !arg) return undefined;
  const [name] = envNamesOf({ ...arg, spec: { ...arg.spec, env: [] } }, envPrefix);
  return messagesOf(info).envPrefixNote(name as string, labelOf(arg));
}

function generatedHelp(info: RunInfo, level: Level, filter: string): string {
  const { command, path, routes, version } = level;
  const { meta, help = {} } = command;
  const m = messagesOf(info);
  const theme = themeFor(info, 1);
  const width = widthOf(info.host, 1);
  const sections = sectionsOf(info, level, filter, theme);
  const column = textColumn(sections.values(), width);
  const block = (heading: string, lines: string[]) => [theme.heading(heading), ...lines];

  const usage = usageOf(level, m).map((line) => hanging(line, width));
  const lists = [...sections].map(([heading, rows]) => block(heading, table(rows, column, width)));
  const blocks = [block(m.usageHeading, usage), ...lists];
  if (filter) {
    if (lists.length === 0) blocks.push(wrap(m.noMatchingOptions(echo(filter)), width));
    return blocks.map((lines) => lines.join("\n")).join("\n\n");
  }

  const name = theme.command(path.join(" "));
  const title = wrap(typeof version === "string" ? `${name} ${version}` : name, width);
  const about = meta.description ?? meta.summary;
  if (about) title.push(...wrap(about.trim(), width));
  if (meta.effect) title.push(...wrap(`(${m.effectNote(meta.effect)})`, width));
  if (meta.deprecated)
    title.push(...wrap(`(${m.deprecatedNote(adviceOf(meta.deprecated))})`, width));
  blocks.unshift(...(help.header ? [[help.header], title] : [title]));
  const variables = envPrefixNote(info, level);
  if (variables) blocks.push(wrap(variables, width).map((line) => theme.muted(line)));
  if (help.examples?.length) {
    blocks.push(
      block(
        m.examplesHeading,
        help.examples.map((line) => hanging(line, width)),
      ),
    );
  }
  const helpFlag = builtinFlagOf(level, "help");
  if (routes.size > 0 && helpFlag) {
    const hint = m.commandHelpHint(path.join(" "), helpFlag);
    blocks.push(wrap(hint, width).map((line) => theme.muted(line)));
  }
  if (help.footer) blocks.push(wrap(help.footer, width));
  return blocks.map((lines) => lines.join("\n")).join("\n\n");
}

/** The commands whose `help.render` is running, each with the help that it replaces. */
const rendering = new Map<AnyCommand, () => string>();

/** A command's help. With a `filter`, only the options that match it. */
export function helpText(info: RunInfo, level: Level, filter = ""): string {
  const { command } = level;
  const generated = () => generatedHelp(info, level, filter);
  if (!command.help?.render) return generated();
  // `render` has called `renderHelp`, which knows less of the command's place than the first call.
  const replaced = rendering.get(command);
  if (replaced) return replaced();
  rendering.set(command, generated);
  try {
    return command.help.render(command, command.meta, generated);
  } finally {
    rendering.delete(command);
  }
}

/** Prints help. `topic` holds the words after `help <command>`, which filter the options. */
export function printHelp(info: RunInfo, level: Level, topic: readonly string[]): void {
  const filter = topic.join(" ");
  if (filter && level.routes.size > 0) {
    const m = messagesOf(info);
    const options = [...level.args, ...level.inherited, ...spellingsOf(level).builtins];
    const isFilter = options.some((arg) => !arg.spec.hidden && matches(arg, filter, m));
    if (!isFilter) throw unknownCommand(level, topic[0] as string, m);
  }
  info.host.print(1, helpText(info, level, filter));
}
