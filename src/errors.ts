/** What a {@link CliError} may carry besides its message. */
export interface CliErrorOptions {
  /** The process's exit status, up to 255. Default: 1. */
  exitCode?: number | undefined;
  /** What to do next, printed under the message. */
  hint?: string | undefined;
  /** The underlying failure, printed after the message. */
  cause?: unknown;
}

/**
 * An expected failure. `runMain` prints it without a stack, cleans up and exits with `exitCode`.
 *
 * `instanceof` also holds for an error from another copy of the kit, unless the program's own copy
 * is so old that it has no `curtaincall/script`.
 */
export class CliError extends Error {
  override name = "CliError";
  /** Names the kind of failure. Unlike the message, it is the same in every release and language. */
  readonly code: string = "CLI_ERROR";
  /** The status that the process exits with. */
  declare readonly exitCode: number;
  /** What to do next, printed under the message. */
  declare readonly hint: string | undefined;

  constructor(message: string, options: CliErrorOptions = {}) {
    super(message, options);
    this.exitCode = options.exitCode ?? 1;
    this.hint = options.hint;
  }
}

/** A mistake in a command's definition: the program's author must fix it, not its user. */
export class DefinitionError extends CliError {
  override name = "DefinitionError";
  override readonly code: string = "DEFINITION";
  /** The command at fault. */
  declare readonly command: string;
  /** The argument, subcommand or field at fault. */
  declare readonly key: string;

  constructor(command: string, key: string, fault: string, options?: CliErrorOptions) {
    super(`command '${command}', '${key}': ${fault}`, options);
    this.command = command;
    this.key = key;
  }
}

/** A prompt was cancelled or the run interrupted. Left uncaught, it cleans up and exits 130. */
export class CancelledError extends CliError {
  override name = "CancelledError";
  override readonly code: string = "CANCELLED";

  constructor(message = "cancelled", options?: CliErrorOptions) {
    super(message, { exitCode: 130, ...options });
  }
}

/** The program was called wrongly. It is reported with a usage line, and the status is 2. */
export class UsageError extends CliError {
  override name = "UsageError";
  override readonly code: string = "USAGE";
  /** Every problem found with this call, starting with this one. */
  declare readonly issues: readonly UsageError[];

  constructor(message: string, options?: CliErrorOptions) {
    super(message, { exitCode: 2, ...options });
    // Not enumerable: the list holds this error, and a cycle would break JSON.stringify.
    Object.defineProperty(this, "issues", { value: [this], writable: true });
  }
}

/** A required argument has no value, or an option was given without one. */
export class MissingArgError extends UsageError {
  override name = "MissingArgError";
  override readonly code: string = "MISSING_ARG";
  /** The argument's key in `args`. */
  declare readonly key: string;
  /** The argument as users see it: `--token` or `<file>`. */
  declare readonly label: string;
  /** The environment variables that could have supplied it. */
  declare readonly env: readonly string[];
}

/** A parser refused a value. */
export class InvalidValueError extends UsageError {
  override name = "InvalidValueError";
  override readonly code: string = "INVALID_VALUE";
  /** The argument's key in `args`. */
  declare readonly key: string;
  /** The argument as users see it: `--port` or `<file>`. */
  declare readonly label: string;
  /** The text that was refused, or `null` when it is secret or no one value is at fault. */
  declare readonly value: string | null;
  /** Why it was refused. */
  declare readonly reason: string;
  /** The variable or file that the value came from, or `null` for the command line. */
  declare readonly origin: string | null;
  /** The nearest valid choice, if one is near. */
  declare readonly suggestion: string | null;
}

/** A flag that the command does not have. */
export class UnknownOptionError extends UsageError {
  override name = "UnknownOptionError";
  override readonly code: string = "UNKNOWN_OPTION";
  /** The flag as typed, without any attached value. */
  declare readonly option: string;
  /** The nearest flag that exists, if one is near. */
  declare readonly suggestion: string | null;
}

/** A word that names no subcommand. */
export class UnknownCommandError extends UsageError {
  override name = "UnknownCommandError";
  override readonly code: string = "UNKNOWN_COMMAND";
  /** The word as typed. */
  declare readonly command: string;
  /** The nearest subcommand, if one is near. */
  declare readonly suggestion: string | null;
}

/** A positional word for which the command has no place. */
export class UnexpectedArgError extends UsageError {
  override name = "UnexpectedArgError";
  override readonly code: string = "UNEXPECTED_ARG";
  /** The word as typed. */
  declare readonly value: string;
}

/** The arguments break one of the command's `rules`, or its `validate` returned a message. */
export class RuleError extends UsageError {
  override name = "RuleError";
  override readonly code: string = "RULE";
  /** Which rule was broken. */
  declare readonly rule: "conflicts" | "exactlyOne" | "atLeastOne" | "requires" | "validate";
  /** The keys of the arguments involved. */
  declare readonly keys: readonly string[];
}

/** The kit's own classes. An author's subclass is not among them, and so matches only itself. */
const CODES = new Map<unknown, string>([
  [CliError, "CLI_ERROR"],
  [DefinitionError, "DEFINITION"],
  [CancelledError, "CANCELLED"],
  [UsageError, "USAGE"],
  [MissingArgError, "MISSING_ARG"],
  [InvalidValueError, "INVALID_VALUE"],
  [UnknownOptionError, "UNKNOWN_OPTION"],
  [UnknownCommandError, "UNKNOWN_COMMAND"],
  [UnexpectedArgError, "UNEXPECTED_ARG"],
  [RuleError, "RULE"],
]);

/** Tells an error's class by the fields that every release gives it. */
function isKindOf(code: string, value: unknown): boolean {
  const has = (key: string) => Object.hasOwn(value as object, key);
  if (!(value instanceof Error && has("code") && has("exitCode") && has("hint"))) return false;
  return (
    code === "CLI_ERROR" || (code === "USAGE" ? has("issues") : (value as CliError).code === code)
  );
}

// `instanceof` also holds for the same class from another copy of the package, as a plugin brings.
Object.defineProperty(CliError, Symbol.hasInstance, {
  value(this: unknown, value: unknown): boolean {
    const code = CODES.get(this);
    const isOwn = Function.prototype[Symbol.hasInstance].call(this, value);
    return isOwn || (code !== undefined && isKindOf(code, value));
  },
});
