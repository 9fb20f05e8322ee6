export type { BannerOptions } from "./banner/options.js";
export { defineCommand } from "./command/define.js";
export type {
  AnyCommand,
  ArgsRecord,
  Command,
  CommandContext,
  CommandDef,
  CommandMeta,
  CommandRef,
  DescribedCommandRef,
  HelpConfig,
  InferArgs,
  LazyCommandRef,
  Rules,
} from "./command/types.js";
export {
  CancelledError,
  CliError,
  CliError as TermcraftError,
  type CliErrorOptions,
  DefinitionError,
  InvalidValueError,
  MissingArgError,
  RuleError,
  UnexpectedArgError,
  UnknownCommandError,
  UnknownOptionError,
  UsageError,
} from "./errors.js";
export type { PathOptions } from "./formats/paths.js";
export { renderHelp, routeAndRun, runCommand } from "./lifecycle/embed.js";
export type {
  CleanupContext,
  Context,
  MainOptions,
  Outcome,
  ShutdownOptions,
  Signal,
} from "./lifecycle/types.js";
export type { Messages } from "./output/messages/index.js";
export type { Theme } from "./output/theme.js";
export { createParser } from "./parsers/create.js";
export {
  parseAsBytes,
  parseAsDate,
  parseAsDuration,
  parseAsInput,
  parseAsJson,
  parseAsList,
  parseAsPath,
  parseAsRecord,
  parseAsTuple,
} from "./parsers/formats.js";
export {
  parseAsBigInt,
  parseAsCount,
  parseAsFloat,
  parseAsInteger,
  parseAsPort,
} from "./parsers/numbers.js";
export type { SafeParseSchema, StandardSchema } from "./parsers/schema-types.js";
export type { VariadicOptions } from "./parsers/spec.js";
export type { AnyParser, Parser, ParserFunctions, ParserMeta } from "./parsers/types.js";
export {
  parseAsBoolean,
  parseAsEnum,
  parseAsRegExp,
  parseAsString,
  parseAsUrl,
} from "./parsers/words.js";
export { runMain } from "./process/main.js";
export type { ConfigSource, Source } from "./resolve/types.js";
