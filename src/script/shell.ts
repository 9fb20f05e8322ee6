import { nodeFs } from "../host/files.js";
import type { Host } from "../host/host.js";
import { NO_FILES } from "../host/platform.js";
import type { Part } from "./template.js";

// Bun's `$` runs inside this process, where nothing can end it. `bun exec` is the same shell in a
// process of its own, but takes only text. Values therefore travel in variables: they never become
// shell text, and never show in a list of processes.

/** Linux refuses a longer variable or argument than 128 KiB. */
const PIECE_LENGTH = 30_000;

/** Follows the quotes of shell text, only to know how a variable has to be written there. */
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

  /** The text that puts an empty value here. */
  empty(): string {
    this.last = "x";
    return this.innermost === "'" ? "''" : '""';
  }

  /** The text that puts a variable's value here, as one piece of data. */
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
  /** Gives the shell a variable of its own, and leaves its children only an empty one. */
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
  // These are meant for the command's own Bun, if at all, and not for the one that is its shell.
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
