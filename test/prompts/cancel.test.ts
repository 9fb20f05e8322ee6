import { expect, test } from "bun:test";
import { app, emulate } from "../runtime/terminal/emulator.ts";
import { command, program } from "../support/programs.ts";

const ASK = 'p.text({ message: "Name?" })';
const CANCELLED = ["│", "■  Name?", "│"];
const CLOSED = [...CANCELLED, "└  Cancelled"];
const asking = (fields = "") =>
  command(`args: { name: parseAsString.withPrompt("Name?") }, run() {}, ${fields}`);

/** The status and the screen after `act` has been done to an open question. */
async function endingOf(argv, act = (terminal) => terminal.type("\x03")) {
  await using terminal = emulate(await argv);
  await terminal.sees("Name?");
  await act(terminal);
  return [await terminal.exit(), terminal.lines()];
}

test.each([
  ["withPrompt", asking],
  ["a prompt", () => app(`await ${ASK}`)],
  [
    "a prompt with no runMain",
    () => program(`import * as p from "curtaincall/prompts"; await ${ASK}`),
  ],
])("Ctrl-C at %s closes the frame, and says so", async (_what, argv) => {
  expect(await endingOf(argv())).toEqual([130, CLOSED]);
});

test.each([
  ["withPrompt", asking],
  ["a prompt", () => app(`await ${ASK}`)],
])("SIGTERM at %s leaves no question looking open", async (_what, argv) => {
  expect(await endingOf(argv(), ({ pid }) => process.kill(pid))).toEqual([143, CLOSED]);
});

test("the frame is closed before cleanup prints", async () => {
  const argv = app(`await ${ASK}`, 'cleanup: () => console.log("cleaned")');
  expect(await endingOf(argv)).toEqual([130, [...CLOSED, "", "cleaned"]]);
});

test("a program's own closing words are the only ones", async () => {
  const argv = app(`await ${ASK}.catch((error) => { p.cancel("Bye"); throw error; })`);
  expect(await endingOf(argv)).toEqual([130, [...CANCELLED, "└  Bye"]]);
});

test("a program that goes on is not said to be cancelled", async () => {
  const argv = app(`await ${ASK}.catch(() => console.log("going on"))`);
  expect(await endingOf(argv)).toEqual([0, [...CANCELLED, "going on"]]);
});

test("a hook that cancels the run after an answer closes the frame", async () => {
  const argv = app(`await ${ASK}; throw new CancelledError();`);
  const screen = ["│", "◇  Name?", "│  x", "└  Cancelled"];
  expect(await endingOf(argv, (terminal) => terminal.type("x\r"))).toEqual([130, screen]);
});

test("a no to a command that destroys closes the frame too", async () => {
  const argv = command(
    'meta: { name: "app", effect: "destroy" }, confirm: () => "Name?", run() {}',
  );
  const screen = ["│", "◇  Name?", "│  No", "└  Cancelled"];
  expect(await endingOf(argv, (terminal) => terminal.type("\r"))).toEqual([130, screen]);
});

const NEVER = "validate: () => new Promise(() => {})";
test.each([
  ["ask", `await ask("name", { message: "Name?", ${NEVER} })`],
  ["a prompt", `await p.text({ message: "Name?", ${NEVER} })`],
])("Ctrl-C does not wait for the slow check of %s", async (_what, call) => {
  const argv = command(`args: { name: parseAsString }, async run({ ask }) { ${call} }`, {
    before: 'import * as p from "curtaincall/prompts";',
  });
  const [status, lines] = await endingOf(argv, async (terminal) => {
    terminal.type("x\r");
    await terminal.sees("Validating...");
    terminal.type("\x03");
  });
  expect([status, lines.at(-1)]).toEqual([130, "└  Cancelled"]);
});

test.each([
  ["open", "", "", ["┌  Title", "│", "└", "", "error: no"]],
  ["closed by outro", 'p.outro("Bye");', "", ["┌  Title", "│", "└  Bye", "", "error: no"]],
  ["closed by onError", "", 'onError: () => p.cancel("Sorry")', ["┌  Title", "└  Sorry"]],
])("a failure is reported below a frame that was %s", async (_state, closing, fields, screen) => {
  const argv = app(`p.intro("Title"); ${closing} throw new CliError("no");`, fields);
  await using terminal = emulate(await argv);
  expect([await terminal.exit(), terminal.lines()]).toEqual([1, screen]);
});
