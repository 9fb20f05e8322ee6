import type { ShellExpression } from "bun";
import { ShellPromise } from "./command.js";
import type { CommandOptions } from "./plan.js";
import { CommandError } from "./result.js";
import { partsOf } from "./template.js";

/** The type of `$`. */
export interface Shell {
  (strings: TemplateStringsArray, ...values: ShellExpression[]): ShellPromise;
  /** Sets the variables of every later command. With none, they are the process's again. */
  env(variables?: Record<string, string | undefined>): Shell;
  /** Sets the folder of every later command. With none, it is the process's again. */
  cwd(folder?: string): Shell;
  /** Makes a status other than 0 a result, for every later command. */
  nothrow(): Shell;
  /** Says whether a status other than 0 is an error, for every later command. */
  throws(shouldThrow: boolean): Shell;
  /** Makes every later pipeline fail if any of its stages fails. A list that could hide a failure is then refused. */
  pipefail(isOn?: boolean): Shell;
  /** Prints every later command on stderr before it runs, with its secrets masked. */
  verbose(isOn?: boolean): Shell;
  /** Bun's brace expansion. */
  braces(pattern: string): string[];
  /** Bun's escaping, for text that goes into `{ raw }`. */
  escape(text: string): string;
  /** Makes a `$` with defaults of its own. */
  readonly Shell: new () => Shell;
  /** The class of what `$` returns. */
  readonly ShellPromise: typeof ShellPromise;
  /** Bun's name for `CommandError`. */
  readonly ShellError: typeof CommandError;
}

/** A `$` with no defaults set. It is a `function` so that `new $.Shell()` can call it. */
export function createShell(): Shell {
  const defaults: CommandOptions = {};
  const tag = (strings: TemplateStringsArray, ...values: ShellExpression[]): ShellPromise =>
    new ShellPromise({
      parts: partsOf(strings, values),
      options: { ...defaults, cwd: undefined, env: undefined },
      defaults: { cwd: defaults.cwd, env: defaults.env },
      strings: strings.raw,
      site: new Error(),
    });
  const set = (change: CommandOptions) => Object.assign(defaults, change) && shell;
  const shell: Shell = Object.assign(tag, {
    env: (env?: CommandOptions["env"]) => set({ env }),
    cwd: (cwd?: string) => set({ cwd }),
    nothrow: () => set({ throws: false }),
    throws: (shouldThrow: boolean) => set({ throws: Boolean(shouldThrow) }),
    pipefail: (isOn = true) => set({ pipefail: isOn }),
    verbose: (isOn = true) => set({ isVerbose: isOn }),
    braces: (...args: Parameters<typeof Bun.$.braces>) => Bun.$.braces(...args),
    escape: (text: string) => Bun.$.escape(text),
    Shell: createShell as unknown as Shell["Shell"],
    ShellPromise,
    ShellError: CommandError,
  });
  return shell;
}
