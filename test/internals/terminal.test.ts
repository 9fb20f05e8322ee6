import { expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { command } from "../support/programs.ts";

const handleWith = (methods) =>
  `process.binding = () => ({ isTTY: require("node:tty").isatty, TTY: class { ${methods} } });`;

test.each([
  ["has no bindings", "process.binding = undefined;"],
  ["has a terminal handle without methods", handleWith("")],
  ["has a terminal handle that does nothing", handleWith("setRawMode() {} getWindowSize() {}")],
  [
    "has one stream for descriptor 0",
    "const { file } = Bun; Bun.file = (it, ...rest) => it === 0 ? Bun.stdin : file(it, ...rest);",
  ],
])("two questions are answered in a Bun that %s", async (_how, before) => {
  const argv = await command(
    `args: { a: parseAsString.withPrompt("First?"), b: parseAsString.secret().withPrompt("Second?") },
    run: ({ args }) => console.log("got", args.a, args.b.length)`,
    { before },
  );
  await using terminal = spawnTerminal(argv);
  await terminal.waitFor("First?");
  terminal.type("one\r");
  await terminal.waitFor("Second?");
  terminal.type("hidden\r");
  await terminal.waitFor("got one 6");
  expect([await terminal.exited, terminal.text.includes("hidden")]).toEqual([0, false]);
});

test("Ctrl-C in a prompt of clack's that the kit does not recognise still cleans up", async () => {
  const argv = await command(
    `async run() { if (isCancel(await text({ message: "Name?" }))) process.exit(1); },
    cleanup: ({ outcome }) => console.log("cleaned after", outcome.kind)`,
    {
      before: `import { isCancel, text } from "@clack/prompts";
        const { bind } = Function.prototype;
        Function.prototype.bind = function (...args) {
          return Object.defineProperty(bind.apply(this, args), "name", { value: "renamed" });
        };`,
    },
  );
  await using terminal = spawnTerminal(argv);
  await terminal.waitFor("Name?");
  terminal.press("ctrl-c");
  await terminal.waitFor("cleaned after exit");
  expect(await terminal.exited).toBe(1);
});

test("a listener for Ctrl-Z that is added during a spinner hears every Ctrl-Z", async () => {
  const argv = await command(
    `async run() {
      spinner().start("Working");
      await Bun.sleep(1);
      for (let count = 0; count < 2; count++) {
        await new Promise((resolve) => { process.on("SIGTSTP", resolve); process.kill(process.pid, "SIGTSTP"); });
        const caught = /SigCgt:\\s*(\\w+)/.exec(await Bun.file("/proc/self/status").text())[1];
        console.log("handled", count, (BigInt("0x" + caught) >> 19n) & 1n);
      }
    }`,
    { before: 'import { spinner } from "curtaincall/prompts";' },
  );
  await using terminal = spawnTerminal(argv);
  expect(await terminal.waitFor(/handled 0 \d/)).toContain("handled 0 1");
  expect(await terminal.exited).toBe(0);
});
