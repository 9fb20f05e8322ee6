import { and, or, shortened } from "./lists.js";

const values = (count: number) => (count === 1 ? "1 value" : `${count} values`);

/** The English text of help and usage errors. Quoted input arrives escaped. */
export const usageMessages = {
  // Help
  usageHeading: "USAGE",
  argumentsHeading: "ARGUMENTS",
  optionsHeading: "OPTIONS",
  inheritedHeading: "GLOBAL OPTIONS",
  builtinsHeading: "OTHER OPTIONS",
  commandsHeading: "COMMANDS",
  examplesHeading: "EXAMPLES",
  optionsPlaceholder: "options",
  commandPlaceholder: "command",
  /** The word for a kind of value, such as `string` in `--name <string>`. */
  typeName: (name: string) => name,
  helpFlag: "Show this help",
  versionFlag: "Show the version",
  noColorFlag: "Turn colour off",
  noInputFlag: "Never ask questions",
  configFlag: "Read this config file",
  jsonFlag: "Print the result as JSON",
  yesFlag: "Go ahead without being asked",
  quietFlag: "Print only results, warnings and errors",
  verboseFlag: "Print more about what is being done",
  effectNote: (effect: "read" | "write" | "destroy") =>
    ({ read: "only reads", write: "makes changes", destroy: "cannot be undone" })[effect],
  requiredNote: "required",
  askedNote: "asked for if missing",
  repeatableNote: "repeatable",
  defaultCommandNote: "default",
  defaultNote: (value: string) => `default: ${value}`,
  implicitNote: (value: string) => `alone: ${value}`,
  choicesNote: (choices: readonly string[]) => `choices: ${choices.join(", ")}`,
  rangeNote: (min: string, max: string | null) => (max ? `${min} to ${max}` : `at least ${min}`),
  envNote: (names: readonly string[]) => `env: ${names.join(", ")}`,
  deprecatedNote: (advice: string | null) => (advice ? `deprecated: ${advice}` : "deprecated"),
  commandHelpHint: (path: string, flag = "--help") =>
    `Run '${path} <command> ${flag}' for more on a command.`,
  envPrefixNote: (name: string, flag: string) =>
    `Options can also be set by variables, such as ${name} for ${flag}.`,
  noMatchingOptions: (word: string) => `No option matches '${word}'.`,

  // Usage errors
  unknownOption: (option: string) => `unknown option '${option}'`,
  optionOfOther: (option: string, command: string) => `'${option}' is an option of '${command}'`,
  optionOfAncestor: (option: string, command: string, next: string) =>
    `'${option}' is an option of '${command}': put it before '${next}'`,
  optionOfDescendant: (option: string, command: string, name: string) =>
    `'${option}' is an option of '${command}': put it after '${name}'`,
  dashedValueHint: (word: string) => `to pass '${word}' as a value, put '--' before it`,
  restHint: (label: string) => `the words for ${label} go after '--'`,
  afterDashesHint: (word: string) => `'${word}' is not read after '--': leave the '--' out`,
  commandFirstHint: (name: string, line: string) =>
    `'${name}' is a command, so it goes before the options: ${line}`,
  unknownCommand: (word: string) => `unknown command '${word}'`,
  unexpectedArgument: (word: string) => `unexpected argument '${word}'`,
  needsValue: (flag: string) => `${flag} needs a value`,
  attachValueHint: (joined: string) => `to pass a value that starts with a dash, write '${joined}'`,
  takesNoValue: "it takes no value",
  missingOption: (flag: string) => `missing required option ${flag}`,
  eitherFlag: (flag: string, negation: string) => `${flag} or ${negation}`,
  missingArgument: (label: string) => `missing required argument ${label}`,
  orSetVariable: (names: readonly string[]) => `(or set ${or(names)})`,
  /** `value` is `null` for a secret; `origin` is a variable or file, or `null`. */
  invalidValue: (label: string, value: string | null, origin: string | null, reason: string) =>
    `invalid value ${value === null ? "" : `'${value}' `}for ${label}${origin ? ` (from ${origin})` : ""}: ${reason}`,
  tooFewValues: (min: number, count: number) => `expected at least ${values(min)}, got ${count}`,
  tooManyValues: (max: number, count: number) => `expected at most ${values(max)}, got ${count}`,
  givenBy: (label: string, origin: string) => `${label} (from ${origin})`,
  conflicting: (labels: readonly string[]) => `${and(labels)} cannot be used together`,
  needsExactlyOne: (labels: readonly string[]) => `exactly one of ${or(labels)} is required`,
  needsAtLeastOne: (labels: readonly string[]) => `at least one of ${or(labels)} is required`,
  requires: (label: string, needed: readonly string[]) => `${label} requires ${and(needed)}`,

  // A secret whose value is `-`, for an option or for `config set`
  settingsQuestion: (label: string) => `Value for ${label}?`,
  settingsEmptyStdin: (label: string) => `missing a value for ${label}: stdin is empty`,
  secretStdinShared: (labels: readonly string[]) => `only one of ${and(labels)} can read stdin`,
  secretStdinInUse: (label: string) =>
    `${label} cannot be read from stdin, which holds this session's commands`,
  secretNotForCommand: (label: string, command: string) =>
    `${label} cannot be read from stdin for '${command}'`,
  secretNotAsked: (label: string, reason: string) => `cannot ask for ${label}: ${reason}`,
  secretPipeHint: "pipe the secret to stdin",
  secretVariableHint: (name: string) => `set ${name} instead`,

  // Why a parser refused a value
  expectedType: (typeName: string) => `expected a valid ${typeName}`,
  expectedBoolean: "expected true, false, yes, no, on, off, 1 or 0",
  expectedChoice: (choices: readonly string[]) =>
    `expected one of ${shortened(choices).join(", ")}`,
  noChoices: "there is nothing to choose from",
  expectedInteger: "expected an integer",
  expectedNumber: "expected a number",
  expectedCount: "expected a whole number, 0 or more",
  expectedPort: "expected a port from 1 to 65535",
  expectedRange: (min: string, max: string) => `expected a value from ${min} to ${max}`,
  expectedAtLeast: (min: string) => `expected at least ${min}`,
  wouldRound: "the number cannot be held exactly, and would be rounded",
  expectedUrl: "expected an absolute URL, such as https://example.com",
  expectedDate: "expected an ISO 8601 date, such as 2026-04-03 or 2026-04-03T14:30:00Z",
  ambiguousDate: "the order of day and month is ambiguous; write it as YYYY-MM-DD",
  noSuchDate: "that date or time does not exist",
  expectedDuration: "expected a duration with units (w, d, h, m, s, ms), such as 1h30m",
  expectedBytes: "expected a size, such as 512, 10MB or 2GiB",
  expectedPath: "expected a path",
  expectedFile: "expected a file, but it is a directory",
  expectedDirectory: "expected a directory, but it is a file",
  noSuchPath: "the path does not exist",
  expectedTuple: (count: number, separator: string) =>
    `expected ${values(count)} separated by '${separator}'`,
  expectedPair: "expected key=value",
  nestedTooDeeply: (limit: number) => `nested more than ${limit} levels deep`,
};
