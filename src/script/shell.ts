import type { Launch } from "../runtime/resources/launcher.js";
import type { Host } from "../system/host/host.js";
import { nodeFs } from "../system/os/files.js";
import { IS_WINDOWS, NO_FILES } from "../system/os/platform.js";
import { Quotes, sourceOf } from "./syntax.js";
import type { TextPart } from "./template.js";

// Bun's `$` runs inside this process, where nothing can end it. `bun exec` is the same shell in a
// process of its own, but takes only text. Values therefore travel in variables: they never become
// shell text, and never show in a list of processes.

/** Linux refuses a longer variable or argument than 128 KiB. */
const PIECE_LENGTH = 30_000;
/** How many characters on each side of a value are looked at, to tell whether it is syntax. */
const NEIGHBOURHOOD = 200;

/**
 * Whether Bun reads this value as syntax, which a variable could not be. That is so for the name in
 * an assignment, and for the operator of a `[[ … ]]` test. Such a value is one harmless word.
 */
function isSyntax(value: string, before: string, after: string): boolean {
  const isName =
    /^\w+$/.test(value) && /^[\w\0]*=/.test(after) && /(^|[\s;|&(`])[\w\0]*$/.test(before);
  return isName || (/^(-\w+|==|!=)$/.test(value) && /\[\[\s(?:(?!\]\]).)*$/s.test(before));
}

/** The shell text that inserts a variable's value inside these quotes, without splitting it. */
function reference(name: string, { innermost }: Quotes): string {
  return innermost === "'" ? `'"$${name}"'` : innermost === '"' ? `$${name}""` : `"$${name}"`;
}

/**
 * Shell text that follows a value, changed so that it means the same after a variable. After a value,
 * Bun takes `~` for text and `2>` for a redirect. After a variable, it does the opposite.
 */
function afterValue(source: string): string {
  return source.replace(/^~/, '"~"').replace(/^(?=[12]>|0<)/, " ");
}

/** The command as shell text. `pass` takes a value, and gives the name of the variable that holds it. */
function scriptOf(parts: readonly TextPart[], pass: (value: string) => string): string {
  const source = sourceOf(parts);
  const quotes = new Quotes();
  let script = "";
  let offset = 0;
  let followsValue = false;
  const addVariable = (value: string) => {
    // By code points, so that no character is cut in two.
    const pieces = value.match(new RegExp(`.{1,${PIECE_LENGTH}}`, "gsu")) ?? [];
    for (const piece of pieces) script += reference(pass(piece), quotes);
  };
  const addSource = (text: string) => {
    for (const [piece, digit] of text.matchAll(/\$(\d)|./gs)) {
      // `$1` is an argument of the script, which the shell's own process does not have.
      if (digit && !quotes.isEscaping && quotes.innermost !== "'")
        addVariable(process.argv[+digit] ?? "");
      else script += piece;
      for (const char of piece) quotes.read(char);
    }
  };
  for (const part of parts) {
    if ("source" in part) {
      addSource(followsValue && !quotes.isQuoted ? afterValue(part.source) : part.source);
      offset += part.source.length;
      followsValue &&= part.source === "";
      continue;
    }
    // A backslash before a value escapes nothing. Bun keeps it inside quotes, and drops it elsewhere.
    if (quotes.isEscaping) script = quotes.isQuoted ? `${script}\\` : script.slice(0, -1);
    quotes.readValue();
    const { value } = part;
    const before = source.slice(Math.max(offset - NEIGHBOURHOOD, 0), offset++);
    if (!quotes.isQuoted && isSyntax(value, before, source.slice(offset, offset + NEIGHBOURHOOD)))
      script += value;
    // The shell drops an empty variable, even in quotes.
    else if (!value) script += quotes.innermost === "'" ? "''" : '""';
    else addVariable(value);
    // Bun itself treats these two kinds of value as it treats a variable.
    followsValue = value !== "" && !value.startsWith("~");
  }
  return script;
}

/**
 * If `bun` is not on the PATH, Bun's shell starts its own executable for that name. In a compiled
 * binary, that would be the program again. So this adds a `bun` to the PATH, which has the binary act
 * as Bun.
 */
function withBunOnPath(env: Host["env"], folder: string): Host["env"] {
  const [name, text] = IS_WINDOWS
    ? ["bun.cmd", '@setlocal\r\n@set BUN_BE_BUN=1\r\n@"%CURTAINCALL_BUN%" %*\r\n']
    : ["bun", '#!/bin/sh\nBUN_BE_BUN=1 exec "$CURTAINCALL_BUN" "$@"\n'];
  const bin = `${folder}/bin`;
  nodeFs().mkdirSync(bin, { recursive: true });
  nodeFs().writeFileSync(`${bin}/${name}`, text, { mode: 0o755 });
  const PATH = [env.PATH, bin].filter(Boolean).join(IS_WINDOWS ? ";" : ":");
  return { ...env, PATH, CURTAINCALL_BUN: process.execPath };
}

function mayCallMissingBun(parts: readonly TextPart[], env: Host["env"]): boolean {
  if (!Bun.isStandaloneExecutable || Bun.which("bun", { PATH: env.PATH ?? "" })) return false;
  const text = parts.map((part) => ("source" in part ? part.source : part.value)).join("");
  return /\bbun\b/.test(text) || Object.values(env).includes("bun");
}

/** The command line and environment that have Bun's shell run these parts. */
export function throughBunShell(
  parts: readonly TextPart[],
  given: Host["env"],
  folder: () => string,
): Launch {
  const env = { ...(mayCallMissingBun(parts, given) ? withBunOnPath(given, folder()) : given) };
  let prelude = "";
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
  const script = scriptOf(parts, pass);
  // `BUN_OPTIONS` is meant for any Bun that the command starts. Hide it from the Bun that acts as
  // the shell, and export it again inside the script.
  if (env.BUN_OPTIONS) {
    const name = pass(env.BUN_OPTIONS);
    prelude += `export BUN_OPTIONS=$${name}\n`;
    env.BUN_OPTIONS = undefined;
  }
  if (Bun.isStandaloneExecutable && !env.BUN_BE_BUN) {
    env.BUN_BE_BUN = "1";
    prelude += "export BUN_BE_BUN=\n";
  }
  const bun = [process.execPath, ...NO_FILES];
  const text = `${prelude}\n${script}`;
  if (text.length <= PIECE_LENGTH) return { argv: [...bun, "exec", text], env };
  const file = `${folder()}/${crypto.randomUUID()}.sh`;
  nodeFs().writeFileSync(file, text);
  return { argv: [...bun, file], env };
}
