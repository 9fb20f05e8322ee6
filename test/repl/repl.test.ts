import { expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { run, start } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const app = await command(`
  args: { who: parseAsString.withDefault("nobody").global() },
  setup() { console.log("root setup"); return { seen: [] }; },
  cleanup: ({ outcome }) => console.log("root cleanup", outcome.kind),
  commands: {
    repl: () => import("curtaincall/repl"),
    echo: defineCommand({ meta: { name: "echo" },
      args: { words: parseAsString.positional().variadic().withPrompt("Words?"), mood: parseAsEnum(["very happy"]) },
      run: ({ args, state }) => console.log(state.seen.push(1), args.who, args.mood, JSON.stringify(args.words)) }),
    fail: defineCommand({ meta: { name: "fail" }, run() { throw new CliError("failed", { exitCode: 5 }); } }),
    crash: defineCommand({ meta: { name: "crash" }, run: () => new Promise(() => setTimeout(() => { throw new Error("crashed"); })) }),
    nest: defineCommand({ meta: { name: "nest" }, run: () => routeAndRun(defineCommand({ meta: { name: "inner" },
      cleanup: () => console.log("inner cleanup"),
      run: ({ signal }) => new Promise((resolve) => { signal.onabort = resolve; console.warn("ready"); }) }), []) }),
    hang: defineCommand({ meta: { name: "hang" }, cleanup: () => console.log("hang cleanup"),
      run() { console.warn("ready"); return new Promise(() => {}); } }),
  }`);

test("piped lines run through the tree, inside one root setup, and a bad line ends only itself", async () => {
  const lines = [
    `echo 'a b' "c\\"d" e\\ f $HOME # note`,
    "",
    "fail",
    "crash",
    "ech",
    "echo 'open",
    "repl",
    "echo x --who you",
    "echo y",
    "exit",
    "echo never",
  ];
  const { status, stdout, stderr } = await run([...app, "--who", "me", "repl"], {
    stdin: Buffer.from(lines.join("\n")),
  });
  expect([status, stdout]).toEqual([
    0,
    'root setup\n1 me null ["a b","c\\"d","e f","$HOME"]\n2 you null ["x"]\n3 me null ["y"]\nroot cleanup success\n',
  ]);
  expect(stderr.match(/(?<=^error: ).*/gm)).toEqual([
    "failed",
    "crashed",
    "unknown command 'ech'",
    "the line ends inside a ' quote",
    "this is already an interactive session",
  ]);
});

test("piped lines end with the last one's status", async () => {
  expect((await run([...app, "repl"], { stdin: Buffer.from("fail\n") })).status).toBe(5);
});

async function session(...steps) {
  const terminal = spawnTerminal([...app, "repl"]);
  await terminal.waitFor("app> ");
  for (const [keys, cue] of steps) {
    terminal.type(keys);
    await terminal.waitFor(cue);
  }
  return terminal;
}
const done = (text) => new RegExp(`${RegExp.escape(text)}.*app> `, "s");

test("at a terminal there are completion, history, prompts and pasting, and Ctrl-D leaves", async () => {
  await using terminal = await session(
    ["ec\t", "echo "],
    ["--mo\t", "--mood "],
    ["v\t", "happy "],
    ["x\r", done('1 nobody very happy ["x"]')],
    ["\x1b[A\r", done('2 nobody very happy ["x"]')],
    ["echo\r", "Words?"],
    ["asked\r", "leave empty"],
    ["\r", done('3 nobody null ["asked"]')],
    ["echo a\recho b\r", done('5 nobody null ["b"]')],
    ["\x04", "root cleanup success"],
  );
  expect([await terminal.exited, terminal.isRaw]).toEqual([0, false]);
});

test("Ctrl-C drops a typed line, or ends a running one after its cleanup", async () => {
  await using terminal = await session(
    ["fail\x03", done("^C")],
    ["hang\r", "ready"],
    ["\x03", done("hang cleanup")],
    ["echo\r", "Words?"],
    ["\x03", "app> "],
    ["exit\r", "root cleanup success"],
  );
  expect(await terminal.exited).toBe(0);
  expect(terminal.text).not.toContain("error");
});

test("SIGTERM ends the line and then the session", async () => {
  await using terminal = await session(["hang\r", "ready"]);
  terminal.signal("SIGTERM");
  expect(await terminal.exited).toBe(143);
  expect(terminal.text).toEndWith("hang cleanup\nroot cleanup signal\n");
});

test("Ctrl-C reaches a run nested in the line, and its double does not end the session", async () => {
  await using terminal = await session(["nest\r", "ready"], ["\x03", done("inner cleanup")]);
  terminal.signal("SIGINT");
  terminal.type("echo last\r\x04");
  expect([await terminal.exited, terminal.text]).toEqual([0, expect.stringContaining('["last"]')]);
});

test("Ctrl-C stops a piped script", async () => {
  const it = start([...app, "repl"], { stdin: Buffer.from("hang\necho never\n") });
  await it.seen("ready");
  it.child.kill("SIGINT");
  expect(await it.result).toMatchObject({
    status: 130,
    stdout: "root setup\nhang cleanup\nroot cleanup signal\n",
  });
});
