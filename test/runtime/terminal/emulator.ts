import { Terminal } from "@xterm/headless";
import { cleanEnv, scratch, until } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

/** A program whose `run` has this body, with the prompts as `p`. `gate(name)` waits for `open(name)`. */
export function app(body, fields = "") {
  const before = `import * as p from "curtaincall/prompts";
    const gate = async (name) => { while (!(await Bun.file(name).exists())) await Bun.sleep(5); };`;
  return command(`async run({ spawn }) { ${body} }, ${fields}`, { before });
}

const COLORS = "black red green yellow blue magenta cyan white gray".split(" ");
const EFFECTS = ["Bold", "Dim", "Inverse", "Invisible", "Strikethrough"];

/** The name of each style that a line's characters have, from left to right. */
function stylesOf(line) {
  const names = [];
  for (let column = 0; column < line.length; column++) {
    const cell = line.getCell(column);
    if (!cell.getChars().trim()) continue;
    const effects = EFFECTS.filter((effect) => cell[`is${effect}`]());
    const parts = [COLORS[cell.getFgColor()], ...effects].filter(Boolean);
    const name = parts.join("+").toLowerCase() || "plain";
    if (name !== names.at(-1)) names.push(name);
  }
  return names.join(" ");
}

/** A process on a pseudo-terminal whose output an emulator draws, so that tests see what a user does. */
export function emulate(argv, { cols = 80, rows = 24, env = {}, files = {} } = {}) {
  const folder = scratch(files);
  const screen = new Terminal({ cols, rows, allowProposedApi: true });
  const drained = Promise.withResolvers();
  let output = "";
  const child = Bun.spawn(argv, {
    cwd: folder,
    env: cleanEnv({ TERM: "xterm-256color", PS1: "$ ", HISTFILE: "/dev/null", ...env }),
    terminal: {
      cols,
      rows,
      data(_terminal, bytes) {
        output += Buffer.from(bytes).toString("latin1");
        screen.write(Uint8Array.from(bytes));
      },
      exit: drained.resolve,
    },
  });
  const lines = () => {
    const { active } = screen.buffer;
    const all = Array.from({ length: active.length }, (_, row) =>
      active.getLine(row).translateToString().trimEnd(),
    );
    return all.slice(0, all.findLastIndex(Boolean) + 1);
  };
  const text = () => lines().join("\n");
  return {
    pid: child.pid,
    lines,
    text,
    /** The screen, with the styles of each line's words listed beside it. */
    styledText() {
      const all = lines();
      const width = Math.max(0, ...all.map((line) => Bun.stringWidth(line)));
      const beside = (line, row) => {
        const gap = " ".repeat(width - Bun.stringWidth(line));
        return `${line}${gap}  ┊ ${stylesOf(screen.buffer.active.getLine(row))}`.trimEnd();
      };
      return all.map(beside).join("\n");
    },
    resize(columns, height = rows) {
      screen.resize(columns, height);
      child.terminal.resize(columns, height);
    },
    output: () => output,
    isCursorShown: () => output.lastIndexOf("\x1b[?25h") >= output.lastIndexOf("\x1b[?25l"),
    isPasteMarked: () => screen.modes.bracketedPasteMode,
    type: (keys) => child.terminal.write(keys),
    /** As a terminal does it: Enter for each newline, and marks only if the program asked for them. */
    paste(pasted) {
      const keys = pasted.replaceAll("\n", "\r");
      child.terminal.write(screen.modes.bracketedPasteMode ? `\x1b[200~${keys}\x1b[201~` : keys);
    },
    open: (name) => Bun.write(`${folder}/${name}`, ""),
    sees: (wanted) =>
      until(
        () => (typeof wanted === "string" ? text().includes(wanted) : wanted.test(text())),
        () => `${wanted} on this screen:\n${text()}`,
      ),
    /** The exit status, once everything is drawn. */
    async exit() {
      const status = await child.exited;
      await drained.promise;
      await new Promise((resolve) => screen.write("", resolve));
      return status;
    },
    async [Symbol.asyncDispose]() {
      child.terminal.close();
      child.kill("SIGKILL");
      await child.exited;
    },
  };
}

/** An interactive bash, with job control, in which `$APP` starts the program. */
export async function shell(argv, options = {}) {
  const env = { ...options.env, APP: argv.join(" ") };
  const terminal = emulate(["bash", "--norc", "--noprofile", "-i"], { ...options, env });
  await terminal.sees("$");
  return terminal;
}
