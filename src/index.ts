export type { BannerOptions } from "./banner/options.js";
export type {
  ChildOptions,
  CleanupCommandOptions,
  Outcome,
  ShutdownOptions,
  Signal,
  Source,
  TempDirOptions,
} from "./core/command/context.js";
export { defineCommand } from "./core/command/define.js";
export type { Command, CommandDef } from "./core/command/definition.js";
export { omitNull, type WithoutNull } from "./core/command/omit-null.js";
export type { Column, Output } from "./core/command/output-types.js";
export type { Answer, Choice, Question } from "./core/command/question.js";
export type { Rules } from "./core/command/rule-types.js";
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
} from "./core/command/types.js";
export { createParser } from "./core/parsers/create.js";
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
} from "./core/parsers/formats.js";
export {
  parseAsBigInt,
  parseAsCount,
  parseAsFloat,
  parseAsInteger,
  parseAsPort,
} from "./core/parsers/numbers.js";
export type { SafeParseSchema, StandardSchema } from "./core/parsers/schema-types.js";
export type { CompletionContext, VariadicOptions } from "./core/parsers/spec.js";
export type {
  AnyParser,
  Parser,
  ParserFunctions,
  ParserMeta,
  PathOptions,
} from "./core/parsers/types.js";
export {
  parseAsBoolean,
  parseAsEnum,
  parseAsRegExp,
  parseAsString,
  parseAsUrl,
} from "./core/parsers/words.js";
export type { ConfigSource } from "./core/resolve/types.js";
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
export type { Messages } from "./messages/index.js";
export type { MainOptions } from "./runtime/lifecycle/run.js";
export { type RunOptions, renderHelp, routeAndRun, runCommand } from "./runtime/main/embed.js";
export { runMain } from "./runtime/main/main.js";
export type { PromptOptions, Theme, Verbosity } from "./system/host/run-info.js";
