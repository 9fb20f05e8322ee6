export type { BannerOptions } from "./banner/options.js";
export type {
  ChildOptions,
  CleanupCommandOptions,
  Outcome,
  ShutdownOptions,
  Signal,
  Source,
  TempDirOptions,
} from "./command/context.js";
export { defineCommand } from "./command/define.js";
export type { Command, CommandDef } from "./command/definition.js";
export { omitNull, type WithoutNull } from "./command/omit-null.js";
export type { Column, Output } from "./command/output-types.js";
export type { Answer, Choice, Question } from "./command/question.js";
export type { Rules } from "./command/rule-types.js";
export type {
  AnyCommand,
  ArgsRecord,
  BuiltinSetting,
  Builtins,
  CleanupContext,
  CommandContext,
  CommandMeta,
  CommandRef,
  Context,
  DescribedCommandRef,
  Effect,
  HelpConfig,
  InferArgs,
  LazyCommandRef,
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
export type { PromptOptions, Theme, Verbosity } from "./host/settings.js";
export type { MainOptions } from "./lifecycle/run.js";
export { type RunOptions, renderHelp, routeAndRun, runCommand } from "./main/embed.js";
export { runMain } from "./main/main.js";
export type { Messages } from "./messages/index.js";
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
export type { CompletionContext, VariadicOptions } from "./parsers/spec.js";
export type {
  AnyParser,
  Parser,
  ParserFunctions,
  ParserMeta,
  PathOptions,
} from "./parsers/types.js";
export {
  parseAsBoolean,
  parseAsEnum,
  parseAsRegExp,
  parseAsString,
  parseAsUrl,
} from "./parsers/words.js";
export type { ConfigSource } from "./resolve/types.js";
