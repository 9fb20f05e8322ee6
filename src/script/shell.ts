import { nodeFs } from "../host/files.js";
import type { Host } from "../host/host.js";
import { NO_FILES } from "../host/platform.js";
import type { Part } from "./template.js";

// Bun's `$` runs inside this process, where nothing can end it. `bun exec` is the same shell in a
// process of its own, but takes only text. Values therefore travel in variables: they never become
// shell text, and never show in a list of processes.

/** Linux refuses a longer variable or argument than 128 KiB. */
const PIECE_LENGTH = 30_000;

/**
 * Tracks the open quotes in shell text, because a variable is written differently inside each kind
 * of quote.
 */
class Quotes {
  /** The open quotes and brackets, innermost last. */
  private readonly open: string[] = [];
  private last = " ";

  get innermost(): string | undefined {
    return this.open.at(-1);
  }

  read(source: string): void {
    for (let at = 0; at < source.length; at++) {
      const char = source[at] as string;
      const inside = this.innermost;
      const closer = inside === "#" ? "\n" : inside === "(" ? ")" : inside;
      if (char === closer) this.open.pop();
      else if (inside === "'" || inside === "#") continue;
      else if (char === "\\") at++;
      else if (char === "`" || (char === "(" && (inside !== '"' || this.last === "$")))
        this.open.push(char);
      else if (inside !== '"' && (char === '"' || char === "'")) this.open.push(char);
      else if (inside !== '"' && char === "#" && " \t\n;|&(".includes(this.last))
        this.open.push(char);
      this.last = char;
    }
  }

  /** The shell text for an empty value at the current position. */
  empty(): string {
    this.last = "x";
    return this.innermost === "'" ? "''" : '""';
  }

  /**
   * The shell text that inserts a variable's value at the current position, without splitting it.
   */
  reference(name: string): string {
    const { innermost } = this;
    this.last = "x";
    return innermost === "'" ? `'"$${name}"'` : innermost === '"' ? `$${name}""` : `"$${name}"`;
  }
}

/** The command line and environment that have Bun's shell run these parts. */
export function throughBunShell(
  parts: readonly Exclude<Part, { object: unknown }>[],
  given: Host["env"],
  folder: () => string,
): { argv: string[]; env: Host["env"] } {
  const env = { ...given };
  const quotes = new Quotes();
  let prelude = "";
  let script = "";
  let count = 0;
  /**
   * Passes a value in an environment variable. The script copies the value to an unexported
   * variable and empties the exported one, so that the shell's children do not inherit the value.
   */
  const pass = (value: string) => {
    const name = `CURTAINCALL_VALUE_${count++}`;
    env[name] = value;
    prelude += `_${name}=$${name}\nexport ${name}=\n`;
    return `_${name}`;
  };
  for (const part of parts) {
    if ("source" in part) {
      quotes.read(part.source);
      script += part.source;
      continue;
    }
    // The shell drops an empty variable, even in quotes.
    if (!part.value) script += quotes.empty();
    // By code points, so that no character is cut in two.
    const pieces = part.value.match(new RegExp(`.{1,${PIECE_LENGTH}}`, "gsu"));
    for (const piece of pieces ?? []) script += quotes.reference(pass(piece));
  }
  // `BUN_OPTIONS` is meant for any Bun that the command starts. Hide it from the Bun that acts as
  // the shell, and export it again inside the script.
  if (env.BUN_OPTIONS) {
    prelude += `export BUN_OPTIONS=$${pass(env.BUN_OPTIONS)}\n`;
    env.BUN_OPTIONS = undefined;
  }
  if (Bun.isStandaloneExecutable && !env.BUN_BE_BUN) {
    env.BUN_BE_BUN = "1";
    prelude += "export BUN_BE_BUN=\n";
  }
  const bun = [process.execPath, ...NO_FILES];
  const text = `${prelude}\n${script}`;
  if (text.length <= PIECE_LENGTH) return { argv: [...bun, "exec", text], env };
  const file = `${folder()}/command.sh`;
  nodeFs().writeFileSync(file, text);
  return { argv: [...bun, file], env };
}
