import { describe, expect, test } from "bun:test";
import { until } from "../support/processes.ts";
import { app, emulate, shell } from "./emulator.ts";

const SPINNING = /[◒◐◓◑] {2}Working\.*$/;
const underSpinner = (body) =>
  app(`const s = p.spinner({ withGuide: false }); s.start("Working"); ${body}; s.stop("Done");`);
const sh = (script) => JSON.stringify(["sh", "-c", script]);

describe("under a spinner", () => {
  test.each([
    ["console.log", 'console.log("one"); console.error("two")'],
    [
      "a stream, in pieces",
      'process.stdout.write("o"); await Bun.sleep(200); process.stderr.write(Buffer.from("ne\\ntwo\\n"))',
    ],
    ["Bun.write", 'await Bun.write(Bun.stdout, "one\\n"); console.write("two", "\\n")'],
    ["log", 'p.log.message("one\\ntwo", { spacing: 0, withGuide: false })'],
    ["spawn", `await spawn(${sh("printf o; sleep 0.2; echo ne; echo two >&2")}).exited`],
    ["a child that ends no line", `await spawn(${sh("echo one; printf two")}).exited`],
    ["Bun.$", "await Bun.$`echo one`; await Bun.$`sh -c 'echo two'`"],
    ["Bun.spawn", `await Bun.spawn(${sh("echo one >&2; echo two >&2")}).exited`],
    [
      "child_process",
      'require("node:child_process").execSync("echo one; echo two", { stdio: "inherit" })',
    ],
  ])("what %s prints is whole, above it", async (_how, code) => {
    await using terminal = emulate(await underSpinner(`await gate("a"); ${code}; await gate("b")`));
    await terminal.sees(SPINNING);
    await terminal.open("a");
    await terminal.sees(new RegExp(`^one\ntwo\n${SPINNING.source}`));
    await terminal.open("b");
    expect([await terminal.exit(), terminal.lines()]).toEqual([0, ["one", "two", "◇  Done"]]);
    expect(terminal.isCursorShown()).toBe(true);
  });

  const PASSWORD =
    "stty -echo </dev/tty; printf Password: >/dev/tty; read x </dev/tty; stty echo </dev/tty; echo >/dev/tty";
  const NAME = "exec 3<>/dev/tty; printf Username: >&3; read x <&3";
  const CAPTURED = '{ stdout: "pipe", stderr: "pipe" }';
  test.each([
    ["Password:", `await spawn(${sh(PASSWORD)}).exited`],
    ["Password:", `await spawn(${sh(PASSWORD)}, ${CAPTURED}).exited`],
    ["Username:", `await spawn(${sh(NAME)}, ${CAPTURED}).exited`],
    ["Password:", `await Bun.$\`\${${sh(PASSWORD)}}\`.text()`],
  ])("a child's %s stays visible (%#)", async (question, code) => {
    const frames =
      'gate("a").then(() => Bun.sleep(300)).then(() => process.stderr.write("\\x1b[0;0m"))';
    await using terminal = emulate(await underSpinner(`${frames}; ${code}; await gate("b")`));
    await terminal.sees(question);
    await terminal.open("a");
    await until(() => terminal.output().includes("\x1b[0;0m"));
    expect(terminal.isCursorShown()).toBe(true);
    terminal.type("me\r");
    await terminal.sees(new RegExp(`${question}.*\n${SPINNING.source}`));
    await terminal.open("b");
    expect([await terminal.exit(), terminal.lines().slice(1)]).toEqual([0, ["◇  Done"]]);
  });

  test("it goes on turning while a child's output is captured", async () => {
    await using terminal = emulate(
      await underSpinner(`await spawn(["sleep", "60"], ${CAPTURED}).exited`),
    );
    for (const frame of "◐◓◑◒") await terminal.sees(`${frame}  Working`);
    expect(terminal.lines()).toHaveLength(1);
  });

  test("a child that hides it for long gets its message above, and keeps its unfinished line", async () => {
    const script = "seq 30; printf half; until test -e a; do sleep 0.02; done; echo way";
    await using terminal = emulate(await underSpinner(`await spawn(${sh(script)}).exited`));
    await terminal.sees("Working\nhalf");
    await terminal.open("a");
    await terminal.exit();
    expect(terminal.lines().slice(29)).toEqual(["30", "│  Working", "halfway", "◇  Done"]);
  });

  test("Ctrl-Z shows the cursor, `bg` draws nothing, and `fg` draws it again", async () => {
    await using terminal = await shell(
      await underSpinner(
        'await gate("a"); await Bun.sleep(200); console.log("behind"); await gate("b")',
      ),
    );
    terminal.type("$APP\r");
    await terminal.sees(SPINNING);
    terminal.type("\x1a");
    await terminal.sees(/Stopped.*\n\$$/);
    expect(terminal.isCursorShown()).toBe(true);
    terminal.type("bg\r");
    await terminal.open("a");
    await terminal.sees("behind");
    expect(terminal.text()).not.toContain("Working");
    terminal.type("fg\r");
    await terminal.sees(SPINNING);
    await terminal.open("b");
    await terminal.sees(/behind\nfg\n\$APP\n◇ {2}Done\n\$$/);
  });
});

test("a child that started before the spinner keeps its lines", async () => {
  const script = "printf Name:; touch asked; until test -e a; do sleep 0.02; done; echo me";
  await using terminal = emulate(
    await app(`const child = spawn(${sh(script)}); await gate("asked");
      const s = p.spinner({ withGuide: false }); s.start("Working"); await Bun.sleep(200);
      await Bun.write("a", ""); await child.exited; s.stop("Done");`),
  );
  await terminal.exit();
  expect(terminal.lines()).toEqual(["Name:me", "◇  Done"]);
});

test("spinners stack, are cut to the width, and finish above the rest", async () => {
  await using terminal = emulate(
    await app(`process.stdout.write("unfinished");
      const [a, b] = ["A".repeat(50), "B"].map((text) => { const s = p.spinner({ withGuide: false }); s.start(text); return s; });
      await gate("a"); console.log("log"); b.stop("b"); await gate("b"); a.stop("a");`),
    { cols: 20 },
  );
  await terminal.sees(/^unfinished\n. {2}A{16}\n. {2}B\.*$/);
  await terminal.open("a");
  await terminal.sees(/◇ {2}b\n. {2}A{16}$/);
  await terminal.open("b");
  await terminal.exit();
  expect(terminal.lines()).toEqual(["unfinished", "log", "◇  b", "◇  a"]);
});

test("a write that the kit cannot see is never erased", async () => {
  await using terminal = emulate(
    await app(`const all = [p.spinner(), p.spinner(), p.spinner()]; for (const s of all) s.start("x");
      for (const n of [1, 2, 3]) { require("node:fs").writeSync(1, "line " + n + "\\n"); await Bun.sleep(100); }
      for (const s of all) s.clear();`),
  );
  await terminal.exit();
  expect(terminal.text()).toMatch(/line 1\n.*line 2\n.*line 3$/);
});

test("what was replaced while a spinner ran is put back", async () => {
  await using terminal = emulate(
    await app(`const all = () => [console.log, process.stdout.write, Bun.spawn, Bun.$.ShellPromise.prototype.then, process.listenerCount("SIGTSTP")];
      const before = all(); const s = p.spinner(); s.start("x"); s.clear(); console.log(all().every((it, at) => it === before[at]));`),
  );
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe("true");
});

test.each([
  ["1", ["Working", "Done"]],
  ["0", ["◇  Done"]],
])("ACCESSIBLE=%s decides whether it is animated", async (ACCESSIBLE, lines) => {
  await using terminal = emulate(await underSpinner(""), { env: { ACCESSIBLE } });
  await terminal.exit();
  expect(terminal.lines()).toEqual(lines);
});
