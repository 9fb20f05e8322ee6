import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { fixtures } from "../../support/packed.ts";
import { BUN, until } from "../../support/processes.ts";
import { app, emulate, shell } from "./emulator.ts";

const ask = [BUN, join(await fixtures(), "questions.ts")];
const CTRL_Z = "\x1a";
const STOPPED = /Stopped.*\n\$$/;
const count = (terminal, text) => terminal.text().split(text).length - 1;
const two = (first, second = "text") =>
  app(`const options = [{ value: "a" }, { value: "y" }];
    const a = await p.${first}({ message: "One?", options }); const b = await p.${second}({ message: "Two?" });
    console.log("RESULT", JSON.stringify([a, b]));`);

describe("Ctrl-Z", () => {
  test.each([
    ["text", "h", "i\r", '"hi"'],
    ["multiline", "a\r", "b\r\r", '"a\\nb"'],
    ["password", "hu", "sh\r", '"hush"'],
    ["confirm", "", "n", "false"],
    ["select", "\x1b[B", "\r", '"b"'],
    ["selectKey", "", "b", '"b"'],
    ["multiselect", " ", "\x1b[B \r", '["a","b"]'],
    ["groupMultiselect", " ", "\r", '["a","b"]'],
    ["autocomplete", "be", "r\r", '"b"'],
    ["autocompleteMultiselect", "ber", "\t\r", '["b"]'],
    ["date", "2026", "0403\r", '"2026-04-03T00:00:00.000Z"'],
    ["path", "u", "s\r", '"/usr"'],
  ])("stops %s, and `fg` goes on where it was", async (kind, before, after, answer) => {
    await using terminal = await shell(ask);
    terminal.type(`$APP ${kind}\r`);
    await terminal.sees("Question?");
    terminal.type(before + CTRL_Z);
    await terminal.sees(STOPPED);
    expect(terminal.isCursorShown()).toBe(true);
    terminal.type("fg\r");
    await terminal.sees(/\$ fg\n.*Question\?/s);
    terminal.type(after);
    await terminal.sees(`\n${answer}\n$`);
    expect(count(terminal, "Question?")).toBe(1);
    expect(terminal.text()).toContain(`$ fg\n$APP ${kind}\n│\n◇  Question?`);
  });

  test("stops the whole job, which stops again in the background, and Ctrl-C still works", async () => {
    await using terminal = await shell(ask);
    terminal.type("set -b -o pipefail; $APP text | cat\r");
    await terminal.sees("Question?");
    terminal.type(CTRL_Z);
    await terminal.sees(STOPPED);
    terminal.type("bg\r");
    await terminal.sees(/\$ bg\n.*Stopped/s);
    expect(terminal.text()).not.toContain("Question?");
    terminal.type("fg\r");
    await terminal.sees("Question?");
    terminal.type("\x03");
    await terminal.sees(/Question\?.*\n\$$/s);
    terminal.type("echo status $?\r");
    await terminal.sees("status 130");
  });

  test.each(["SIGTSTP", "SIGSTOP"])("a prompt survives %s from elsewhere", async (signal) => {
    await using terminal = await shell(
      await app('console.log("got", await p.text({ message: "Pid " + process.pid + "?" }))'),
    );
    terminal.type("$APP\r");
    await terminal.sees(/Pid \d+\?/);
    process.kill(Number(/Pid (\d+)/.exec(terminal.text())[1]), signal);
    await terminal.sees(STOPPED);
    terminal.type("fg\r");
    await terminal.sees(/\$ fg\n.*Pid/s);
    terminal.type("hi\r");
    await terminal.sees("got hi");
  });

  test("does nothing where the shell could not take over", async () => {
    await using terminal = await shell(ask);
    terminal.type('echo "got $($APP text)"\r');
    await terminal.sees("Question?");
    terminal.type(`h${CTRL_Z}`);
    await terminal.sees("h█");
    terminal.type("i\r");
    await terminal.sees('got "hi"');
  });
});

describe("a paste", () => {
  const LONG = Array.from({ length: 300 }, (_, line) => `echo spilled ${line} ${"x".repeat(40)}`);
  test.each([
    ["password", "marked", ["a", "b", "c"], "3 lines"],
    ["password", "bare", ["a", "b", "c"], "3 lines"],
    ["text", "marked", LONG, "300 lines"],
    ["text", "bare", LONG, "300 lines"],
    ["text", "marked", ["a\x15b"], "control characters"],
    ["confirm", "marked", ["any"], "answered with keys"],
    ["select", "bare", ["a", "b"], "answered with keys"],
  ])("that %s cannot take is refused whole (%s, %#)", async (kind, how, lines, reason) => {
    await using terminal = await shell(await two(kind));
    terminal.type("$APP\r");
    await terminal.sees("One?");
    if (how === "marked") terminal.paste(`${lines.join("\n")}\n`);
    else terminal.type(`${lines.join("\r")}\r`);
    await terminal.sees(new RegExp(`Nothing was pasted.*${reason}.*\n│\n◆  One\\?`));
    terminal.type("\r");
    await terminal.sees("Two?");
    terminal.type("\r");
    await terminal.sees(/RESULT \[(""|true|"a"),""\]\n\$$/);
    expect(terminal.text()).not.toContain("spilled");
  });

  test.each([
    ["text", "a\tb é 😀\n", "\r", "a\tb é 😀"],
    ["text", "escape", "\r", "escape"],
    ["password", "k".repeat(9000), "\r", "k".repeat(9000)],
    ["multiline", "a\n\n\tb 😀\nc", "\r\r", "a\n\n\tb 😀\nc"],
    ["date", "01/01/2026", "\r", new Date("2026-01-01")],
  ])("arrives whole in %s, and waits for Enter (%#)", async (kind, pasted, keys, answer) => {
    await using terminal = emulate(await two(kind), { cols: 10_000 });
    await terminal.sees("One?");
    terminal.paste(pasted);
    terminal.type(keys);
    await terminal.sees("Two?");
    terminal.type("\r");
    await terminal.exit();
    expect(terminal.lines().at(-1)).toBe(`RESULT ${JSON.stringify([answer, ""])}`);
    expect(terminal.isPasteMarked()).toBe(false);
  });

  test("is not suspected of Enter and space, typed ahead", async () => {
    await using terminal = emulate([...ask, "multiselect"]);
    await terminal.sees("Question?");
    terminal.type("\r \r");
    await terminal.sees('["a"]');
  });

  test("with no marks does not end `multiline` at its empty line", async () => {
    await using terminal = emulate([...ask, "multiline"]);
    await terminal.sees("Question?");
    terminal.type("a\r\rb\r\r");
    await terminal.exit();
    expect(terminal.lines().at(-1)).toBe('"a\\n\\nb"');
  });
});

describe("after an answer of one letter", () => {
  test.each([
    ["confirm", ["\r"], "true"],
    ["confirm", ["e", "s", "\r"], "true"],
    ["selectKey", ["\r"], '"y"'],
  ])("to %s, %j does not answer the next question", async (kind, keys, answer) => {
    await using terminal = emulate(await two(kind, "confirm"));
    await terminal.sees("One?");
    terminal.type("y");
    await terminal.sees("◇  One?");
    for (const key of keys) terminal.type(key);
    await terminal.sees("Two?");
    terminal.type("n");
    await terminal.sees(`RESULT [${answer},false]`);
  });

  test("an Enter that follows the next question answers it", async () => {
    await using terminal = spawnTerminal(await two("confirm", "confirm"));
    await terminal.waitFor("One?");
    terminal.type("n");
    await terminal.waitFor("Two?");
    terminal.press("enter");
    expect(await terminal.waitFor(/\[.*\]/)).toBe("[false,true]");
  });

  test("other keys are kept for the next question", async () => {
    await using terminal = emulate(await two("confirm"));
    await terminal.sees("One?");
    terminal.type("y");
    await terminal.sees("◇  One?");
    terminal.type("Ann\r");
    await terminal.sees('RESULT [true,"Ann"]');
  });

  test("Ctrl-C still interrupts", async () => {
    await using terminal = emulate(await two("confirm"));
    await terminal.sees("One?");
    terminal.type("y");
    await terminal.sees("◇  One?");
    terminal.type("\x03");
    expect(await terminal.exit()).toBe(130);
  });
});

describe("stdin is left as it was found", () => {
  const ASK = 'await p.text({ message: "Name?" }); console.log("listening", process.stdin.isRaw);';
  const GOT = '(line) => { console.log("got", String(line).trim()); process.exit(0); }';
  const NEVER = "await new Promise(() => {})";
  test.each([
    ["a later listener", `${ASK} process.stdin.on("data", ${GOT}); ${NEVER}`],
    [
      "an earlier listener",
      `process.stdin.on("data", ${GOT}); await Bun.sleep(20); ${ASK} ${NEVER}`,
    ],
    [
      "a paused stream",
      `process.stdin.pause(); ${ASK} if (process.stdin.isPaused()) process.stdin.on("data", ${GOT}).resume(); ${NEVER}`,
    ],
    ["a later iterator", `${ASK} for await (const line of process.stdin) (${GOT})(line)`],
    [
      "an earlier iterator",
      `const next = process.stdin[Symbol.asyncIterator]().next(); await Bun.sleep(20); ${ASK} (${GOT})((await next).value)`,
    ],
    ["Bun.stdin.text()", `${ASK} (${GOT})(await Bun.stdin.text())`],
    ["the console's lines", `${ASK} for await (const line of console) (${GOT})(line)`],
    [
      "a child",
      `${ASK} await spawn(["sh", "-c", "read x; echo got $x"], { stdin: "inherit" }).exited`,
    ],
  ])("for %s", async (_reader, body) => {
    await using terminal = emulate(await app(body));
    await terminal.sees("Name?");
    terminal.type("secret\r");
    await terminal.sees("listening false");
    terminal.type("next\r\x04");
    expect([await terminal.exit(), terminal.lines().at(-1)]).toEqual([0, "got next"]);
  });

  const NAME = 'console.log("got", await p.text({ message: "Name?" }))';
  test.each(["console", "process.stdin"])("a prompt may follow a loop over %s", async (lines) => {
    await using terminal = emulate(await app(`for await (const _ of ${lines}) break; ${NAME}`));
    terminal.type("one\r");
    await terminal.sees("Name?");
    terminal.type("two\r");
    expect([await terminal.exit(), terminal.lines().at(-1)]).toEqual([0, "got two"]);
  });

  test("a prompt inside a loop over the console is refused, since that would take its keys", async () => {
    await using terminal = emulate(await app(`for await (const _ of console) ${NAME}`));
    terminal.type("one\r");
    expect([await terminal.exit(), terminal.lines().at(-1)]).toEqual([
      1,
      'error: cannot ask "Name?": the program is already reading stdin',
    ]);
  });

  test("in raw mode, if it was", async () => {
    await using terminal = emulate(await app(`process.stdin.setRawMode(true); ${ASK}`));
    await terminal.sees("Name?");
    terminal.type("\r");
    await terminal.sees("listening true");
  });
});

describe("a prompt takes turns", () => {
  test("with a spinner and with logs", async () => {
    await using terminal = emulate(
      await app(`const s = p.spinner({ withGuide: false }); s.start("Working");
        gate("a").then(() => console.log("a log"));
        await p.text({ message: "Name?" }); await gate("b"); s.stop("Done");`),
    );
    await terminal.sees(/^│\n◆ {2}Name\?/);
    terminal.type("A");
    await terminal.sees("A█");
    await terminal.open("a");
    await terminal.sees("a log\n│\n◆  Name?\n│  A█\n└");
    terminal.type("nn\r");
    await terminal.sees("Working");
    await terminal.open("b");
    await terminal.exit();
    expect(terminal.lines()).toEqual(["a log", "│", "◇  Name?", "│  Ann", "◇  Done"]);
  });

  test.each([
    ["before", "const child = edit(); const name = ask();"],
    ["after", "const name = ask(); await Bun.sleep(50); const child = edit();"],
  ])("with an interactive child that starts %s it", async (_when, start) => {
    await using terminal = emulate(
      await app(`const edit = () => spawn(["sh", "-c", "printf Edit:; read x; echo child got $x"], { interactive: true });
        const ask = () => p.text({ message: "Name?" }); ${start} await child.exited; await name;`),
    );
    await terminal.sees(/^Edit:$/);
    terminal.type("one\r");
    await terminal.sees("Name?");
    terminal.type("two\r");
    await terminal.exit();
    expect(terminal.lines()).toEqual(["Edit:one", "child got one", "│", "◇  Name?", "│  two"]);
  });

  test("with a child that prints while it is open", async () => {
    const script =
      "for n in a b; do until test -e $n; do sleep 0.02; done; echo line $n; done; sleep 60";
    await using terminal = emulate(
      await app(
        `spawn(["sh", "-c", ${JSON.stringify(script)}]); await p.text({ message: "Name?" });`,
      ),
    );
    await terminal.sees("Name?");
    for (const name of ["a", "b"]) {
      await terminal.open(name);
      await terminal.sees(`line ${name}`);
      terminal.type(name);
      await terminal.sees(`${name}█`);
    }
    terminal.type("\r");
    await terminal.exit();
    expect(terminal.lines()).toEqual(["line a", "line b", "│", "◇  Name?", "│  ab"]);
    expect(terminal.isCursorShown()).toBe(true);
  });
});

test("a terminal with no size counts as 80 by 24", async () => {
  const argv = await app(
    'p.note("a note"); p.box("a box", "", { output: process.stdout }); await p.select({ message: "Go on?", options: [..."abcdefgh"].map((value) => ({ value })) })',
  );
  await using terminal = emulate(["sh", "-c", 'stty cols 0 rows 0; exec "$@"', "sh", ...argv]);
  await terminal.sees(/a note.*a box.*Go on\?.*● a.*○ h/s);
  terminal.type("\r");
  await terminal.exit();
  expect(terminal.lines().slice(-2)).toEqual(["◇  Go on?", "│  a"]);
});

describe("the REPL", async () => {
  const argv = await app(
    "",
    `setup() { gate("a").then(() => console.log("a log")); },
    commands: { repl: () => import("curtaincall/repl"),
      say: defineCommand({ meta: { name: "say" }, args: { words: parseAsString.positional().variadic() },
        run: ({ args }) => process.stdout.write("said " + JSON.stringify(args.words)) }) }`,
  );

  test("keeps its line through a log, Ctrl-Z and `fg`", async () => {
    await using terminal = await shell(argv, { cols: 40 });
    const long = "x".repeat(40);
    const line = `app> say ${long.slice(9)}\n${long.slice(0, 9)}`;
    terminal.type("$APP repl\r");
    await terminal.sees("app>");
    terminal.type(`say ${long}`);
    await terminal.sees(line);
    await terminal.open("a");
    await terminal.sees(`leave.\na log\n${line}`);
    terminal.type(CTRL_Z);
    await terminal.sees(STOPPED);
    terminal.type("fg\r");
    await terminal.sees(`$ fg\n$APP repl\n${line}`);
    terminal.type("y\r");
    await terminal.sees(/xy"\]\napp>$/);
    expect(count(terminal, "app> say")).toBe(1);
  });

  test("runs each line of a paste, and leaves none of it to the shell", async () => {
    await using terminal = await shell(argv);
    terminal.type("$APP repl\r");
    await terminal.sees("app>");
    await terminal.open("a");
    await terminal.sees("a log");
    terminal.paste("say 'a\tb'\nsay c\nexit\necho spilled\n");
    await terminal.sees(/said \["a\\tb"\]said \["c"\]\$$/);
    terminal.type("echo end\r");
    await until(() => terminal.lines().includes("end"));
    expect(terminal.lines()).not.toContain("spilled");
  });
});
