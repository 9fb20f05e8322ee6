import { expect, test } from "bun:test";
import { emulate } from "../runtime/terminal/emulator.ts";
import { run } from "../support/processes.ts";
import { command, program } from "../support/programs.ts";

// Each program first changes a behaviour that Bun or clack does not document.

/** Source text that logs a line once the test has called `open("log")`. */
const LOG_LATER = `(async () => { while (!(await Bun.file("log").exists())) await Bun.sleep(5); console.log("logged"); })();`;

test("a log erases nothing above a prompt, even if clack moves the cursor with other codes", async () => {
  const argv = await command(
    `async run() { console.log("one\\ntwo\\nthree"); ${LOG_LATER} console.log("got", await text({ message: "Name?", validate: (it) => (it ? undefined : "Needed") })); }`,
    {
      before: `import { text } from "curtaincall/prompts"; import { Prompt } from "@clack/core"; import "@clack/prompts";
        Prompt.prototype.restoreCursor = function () { this.output.write("\\x1b[" + (this._prevFrame.split("\\n").length - 1) + "F"); };`,
    },
  );
  await using terminal = emulate(argv);
  await terminal.sees("Name?");
  terminal.type("\r");
  await terminal.sees("Needed");
  await terminal.open("log");
  await terminal.sees("logged");
  terminal.type("x\r");
  expect(await terminal.exit()).toBe(0);
  expect(terminal.text()).toMatch(/^one\ntwo\nthree\n.*logged.*got x$/s);
});

test("a REPL's long line erases no log, even if readline keeps its count of rows private", async () => {
  const argv = await command(
    `setup() { ${LOG_LATER} }, commands: { repl: () => import("curtaincall/repl") }`,
    {
      before: `let rows = 0;
        Object.defineProperty(require("node:readline").Interface.prototype, "prevRows", {
          get: () => rows,
          set(value) { if (/readline/.test(new Error().stack.split("\\n")[2])) rows = value; },
        });`,
    },
  );
  await using terminal = emulate([...argv, "repl"], { cols: 20 });
  await terminal.sees("app>");
  // The Home and End keys have readline count the rows.
  terminal.type(`${"x".repeat(20)}yz\x1b[H\x1b[F!`);
  await terminal.sees("yz!");
  await terminal.open("log");
  await terminal.sees(/logged\n+app> x+\nx+yz!/);
});

const HIDE_MODULES = `const { keys } = Object;
  Object.keys = (it) => keys(it).filter((key) => !(key.startsWith("/") && key.endsWith(".mjs")));`;

test("the program's own clack is still shared, if require.cache lists no ES module", async () => {
  const [bun, file] = await program(
    `import * as clack from "@clack/prompts"; import * as kit from "curtaincall/prompts";
    clack.updateSettings({ withGuide: false });
    await Bun.sleep(0);
    console.log(kit.CANCEL_SYMBOL === clack.CANCEL_SYMBOL);
    kit.log.message("plain");`,
    { "hide.ts": HIDE_MODULES },
  );
  const argv = [bun, "--preload", file.replace("app.ts", "hide.ts"), file];
  expect(await run(argv)).toEqual({ status: 0, stdout: "true\n", stderr: "\nplain\n" });
});
