import { describe, expect, test } from "bun:test";
import { readOr, until } from "../../support/processes.ts";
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

  // The spinner looks at the children and then draws, so it could erase a question that comes in between.
  // The spinner reuses what it saw for 20 ms, so the child waits that long before it asks.
  const TURN = "touch ready; until [ -e ask ]; do sleep 0.01; done";
  const GIVE_TURN = 'gate("ready").then(() => Bun.sleep(21)).then(() => Bun.write("ask", ""))';
  const PASSWORD = `stty -echo </dev/tty; ${TURN}; printf Password: >/dev/tty; read x </dev/tty; stty echo </dev/tty; echo >/dev/tty`;
  const NAME = `exec 3<>/dev/tty; ${TURN}; printf Username: >&3; read x <&3`;
  const CAPTURED = '{ stdout: "pipe", stderr: "pipe" }';
  test.each([
    ["Password:", `await spawn(${sh(PASSWORD)}).exited`],
    ["Password:", `await spawn(${sh(PASSWORD)}, ${CAPTURED}).exited`],
    ["Username:", `await spawn(${sh(NAME)}, ${CAPTURED}).exited`],
    ["Password:", `await Bun.$\`\${${sh(PASSWORD)}}\`.text()`],
  ])("a child's %s stays visible (%#)", async (question, code) => {
    const frames =
      'gate("a").then(() => Bun.sleep(300)).then(() => process.stderr.write("\\x1b[0;0m"))';
    await using terminal = emulate(
      await underSpinner(`${GIVE_TURN}; ${frames}; ${code}; await gate("b")`),
    );
    await terminal.sees(question);
    await terminal.open("a");
    await until(() => terminal.output().includes("\x1b[0;0m"));
    expect(terminal.isCursorShown()).toBe(true);
    terminal.type("me\r");
    await terminal.sees(new RegExp(`${question}.*\n${SPINNING.source}`));
    await terminal.open("b");
    expect([await terminal.exit(), terminal.lines().slice(1)]).toEqual([0, ["◇  Done"]]);
  });

  test("a line that goes through a pipe is whole too", async () => {
    // The program waits for the line to come out, so that a slow machine cannot be late with it.
    const argv = await underSpinner(
      `await gate("a"); console.log("one"); while (!require("node:fs").existsSync("printed")); await gate("b")`,
    );
    await using terminal = emulate([
      "sh",
      "-c",
      '"$@" | { head -1; touch printed; cat; }',
      "sh",
      ...argv,
    ]);
    await terminal.sees(SPINNING);
    await terminal.open("a");
    await terminal.sees(new RegExp(`^one\n${SPINNING.source}`));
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

test.each([
  ["once during a synchronous child", "Bun.spawnSync", 1],
  ["twice during one that the kit cannot see", "unseen", 2],
])("Ctrl-Z %s gives the shell back", async (_when, call, presses) => {
  const script = "printf 'ready %s.' $PPID > /dev/tty; exec sleep 60";
  await using terminal = await shell(
    await app(`const unseen = Bun.spawnSync; p.spinner().start("Working"); ${call}(${sh(script)})`),
  );
  terminal.type("$APP\r");
  await terminal.sees(/ready \d+\./);
  const [, pid] = /ready (\d+)/.exec(terminal.text());
  for (let press = 1; press <= presses; press++) {
    // The echo comes before the program has taken the signal, and two that wait together count as one.
    await until(() => /^ShdPnd:\t0+$/m.test(readOr(`/proc/${pid}/status`)));
    terminal.type("\x1a");
    await terminal.sees("^Z".repeat(press));
  }
  await terminal.sees(/Stopped.*\n\$$/);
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

describe("taskLog", () => {
  const logging = (body, options = "") =>
    app(`console.log("before"); const log = p.taskLog({ title: "Clone", ${options} }); ${body}`);

  test.each([
    [
      "carriage returns",
      'for (let n = 0; n < 30; n++) log.message("\\rReceiving objects: " + n, { raw: true })',
    ],
    ["colours", 'for (let n = 0; n < 5; n++) log.message("\\x1b[31mx\\x1b[39m".repeat(30))'],
    ["wide characters and tabs", 'for (let n = 0; n < 5; n++) log.message("日本\\t".repeat(30))'],
    ["codes that move the cursor", 'log.message("\\x1b[5A\\x1b[2J\\x1bMx\\b\\b")'],
    ["more lines than the screen has", 'for (let n = 0; n < 100; n++) log.message("line " + n)'],
    ["no message", ""],
  ])("with %s erases its own lines, and no others", async (_what, body) => {
    await using terminal = emulate(
      await logging(`${body}; console.log("during"); log.success("Cloned")`),
    );
    await terminal.exit();
    expect(terminal.lines()).toEqual(["before", "during", "│", "◆  Cloned"]);
  });

  test("shows its last lines and its groups, and all that it kept after an error", async () => {
    await using terminal = emulate(
      await logging(
        `for (const text of ["one", "two", "1%\\r50%\\r"]) log.message(text);
        const [done, busy] = [log.group("Done"), log.group("Busy")];
        done.message("x"); done.success("Did it"); busy.message("y", { raw: true }); busy.message("z", { raw: true });
        await gate("a"); log.error("Failed")`,
        "limit: 2, retainLog: true",
      ),
    );
    await terminal.sees("before\n│\n◇  Clone\n│\n│  two\n│  50%\n◆  Did it\n│  Busy\n│  yz");
    await terminal.open("a");
    await terminal.exit();
    expect(terminal.text()).toBe(
      "before\n│\n■  Failed\n│\n│  one\n│  two\n│  50%\n│\n│  Done\n│  x\n│\n│  Busy\n│  yz",
    );
  });

  test("stays on the screen when the run fails under it", async () => {
    await using terminal = emulate(
      await logging('log.message("a clue"); throw new CliError("no")'),
    );
    await terminal.exit();
    expect(terminal.text()).toBe("before\n│\n◇  Clone\n│\n│  a clue\nerror: no");
  });
});

test("Enter under a spinner leaves no copy of its line", async () => {
  await using terminal = emulate(
    await app(`console.log("before"); const s = p.spinner({ withGuide: false }); s.start("Working");
      await gate("a"); s.message("Later"); await gate("b"); s.stop("Done");`),
  );
  await terminal.sees("Working");
  const seen = terminal.output().length;
  terminal.type("\r");
  await until(() => terminal.output().includes("\n", seen));
  await terminal.open("a");
  await terminal.sees("Later");
  await terminal.open("b");
  await terminal.exit();
  expect(terminal.lines()).toEqual(["before", "◇  Done"]);
});

test("keys pressed under a spinner do not answer the next question", async () => {
  await using terminal = emulate(
    await app(`const s = p.spinner(); s.start("Working"); await gate("a"); s.stop("Done");
      console.log(await p.confirm({ message: "Delete?" }));`),
  );
  await terminal.sees("Working");
  const seen = terminal.output().length;
  terminal.type("\r");
  await until(() => terminal.output().includes("\n", seen));
  await terminal.open("a");
  await terminal.sees("Delete?");
  terminal.type("n");
  await terminal.exit();
  expect(terminal.lines().at(-1)).toBe("false");
});

test.each([
  ["nothing", "", []],
  ["a log", 'console.log("v1");', ["│", "v1"]],
])(
  "a question under a spinner has one guide line on each side, after %s",
  async (_, log, above) => {
    await using terminal = emulate(
      await app(`const s = p.spinner(); s.start("Working"); ${log}
      await p.confirm({ message: "Push?" }); s.stop("Done");`),
    );
    await terminal.sees("Push?");
    terminal.type("\r");
    await terminal.exit();
    expect(terminal.lines()).toEqual([...above, "│", "◇  Push?", "│  Yes", "│", "◇  Done"]);
  },
);
