import { afterAll, describe, expect, test } from "bun:test";
import { chmodSync, copyFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { compile } from "../support/packed.ts";
import { BUN, must, readOr, run, scratch, until } from "../support/processes.ts";
import { callLine, INITIALIZE, install, open, serving, textsOf } from "./wire.ts";

const MIB = 1024 * 1024;
const source = serving(
  `echo: tool({ args: { text: k.parseAsString, list: k.parseAsString.variadic() } }),
  big: tool({ async run() { await Bun.write("answered", ""); return "x".repeat(1e6); } }),
  partial: tool({ args: { token }, run({ args }) { console.warn("2 of 5 answered for", args.token); return [1, 2]; } }),
  stdin: tool({ run: async () => [require("node:fs").readFileSync("/dev/stdin", "utf8"), await Bun.stdin.text()] }),
  blank: tool({ run() { console.warn("nothing matched"); return ""; } }),
  loud: tool({ args: { token, fails: k.parseAsBoolean }, output: false, run({ args }) {
    for (const print of [console.log, console.warn]) print(args.token.repeat(2e5), "last words");
    if (args.fails) process.exit(3);
  } }),
  mixed: tool({ output: false, async run({ spawn }) {
    const child = spawn(["seq", "100000"]);
    const spinner = (await import("curtaincall/prompts")).spinner();
    spinner.start("counting");
    for (let n = 0; child.exitCode === null; n++) { spinner.message("é".repeat(3000) + n); await Bun.sleep(0); }
    spinner.clear();
  } }),
  steps: tool({ args: { token }, async run({ args }) {
    const [{ step }, { progress }] = [await import("curtaincall/script"), await import("curtaincall/prompts")];
    await step("log in as " + args.token, () => {});
    const bar = progress({ max: 50_000 });
    bar.start("copy");
    for (let n = 0; n < 50_000; n++) bar.advance();
    bar.stop();
    await gate();
    return "done";
  } }),
  silent: tool({ run() { while (!require("node:fs").existsSync("open")) Bun.sleepSync(10); return "done"; } })`,
  `const token = k.parseAsString.secret().withDefault(() => "fetched-" + "secret");
  const gate = async () => { while (!(await Bun.file("open").exists())) await Bun.sleep(10); };`,
);
const file = await install(source);
const server = await open(file, { cwd: scratch() });
afterAll(() => server[Symbol.asyncDispose]());
const sizeOf = (result) => Buffer.byteLength(textsOf(result).join(""));

describe.each(["2025-11-25", "2026-07-28"])("progress on revision %s", (revision) => {
  /** Calls a tool that goes on until its updates are enough. */
  async function updatesOf(name, isEnough) {
    const cwd = scratch();
    const client = new Client(
      { name: "test", version: "1" },
      revision === "2025-11-25" ? {} : { versionNegotiation: { mode: { pin: revision } } },
    );
    await client.connect(new StdioClientTransport({ command: BUN, args: [file, "mcp"], cwd }));
    await using _ = { [Symbol.asyncDispose]: () => client.close() };
    const updates = [];
    const answer = client.callTool({ name }, { onprogress: (update) => updates.push(update) });
    await until(() => isEnough(updates));
    await Bun.write(join(cwd, "open"), "");
    expect(textsOf(await answer)[0]).toBe("done");
    expect(updates.map(({ progress }) => progress)).toEqual(updates.map((_, at) => at + 1));
    return updates.map(({ message }) => message);
  }

  test("tells of steps and bars as they happen, masked and without a flood", async () => {
    const last = "copy (50000/50000)";
    const messages = await updatesOf("steps", (all) => all.some(({ message }) => message === last));
    expect(messages.filter(Boolean).slice(0, 3)).toEqual([
      "log in as ***",
      "copy",
      "copy (1/50000)",
    ]);
    expect(messages.length).toBeLessThan(500);
  });

  test("is a heartbeat for a command that blocks and says nothing", async () => {
    expect(await updatesOf("silent", (all) => all.length > 0)).toContain(undefined);
  });
});

test("no progress is sent unless the client asks, and 0 is a token like any other", async () => {
  await using it = await open(file, { cwd: scratch({ open: "" }) });
  await it.call("steps");
  expect(it.messages.filter(({ method }) => method)).toEqual([]);
  await it.call("steps", {}, { progressToken: 0 });
  expect(it.messages.find(({ method }) => method).params.progressToken).toBe(0);
});

test("progress leaves a child's output whole", async () => {
  const [stdout] = textsOf(await server.call("mixed", {}, { progressToken: "p" }));
  expect(stdout).toBe(await must(["seq", "100000"]));
});

test("a success has its stderr as a second block, with a secret masked that only the call knew", async () => {
  expect(await server.call("partial")).toEqual({
    content: [
      { type: "text", text: "[1,2]" },
      { type: "text", text: "2 of 5 answered for ***\n" },
    ],
    structuredContent: { result: [1, 2] },
  });
  expect(textsOf(await server.call("blank"))).toEqual(['""', "nothing matched\n"]);
  expect(textsOf(await server.call("echo"))).toHaveLength(1);
});

test.each([false, true])(
  "with fails: %j, both streams fit the limit together, and no cut shows part of a secret",
  async (fails) => {
    const result = await server.call("loud", { fails });
    const [out, err] = fails ? textsOf(result).slice(0, 2).reverse() : textsOf(result);
    expect(sizeOf(result)).toBeLessThanOrEqual(MIB);
    expect(out.replace(/\*+/, "*")).toMatch(/^\*\n\[cut: .*\]$/);
    expect(err.replace(/\*+/, "*")).toMatch(/^\[cut: .*\]\n\* last words\n$/);
  },
);

test("an error about a huge request is short", async () => {
  const huge = "x".repeat(2 * MIB);
  const answers = [
    await server.call("echo", { list: Array(200_000).fill(1) }),
    await server.call("echo", { [huge]: 1 }),
    await server.call(huge),
  ];
  for (const answer of answers) {
    expect(answer.isError ?? answer.error).toBeTruthy();
    expect(JSON.stringify(answer).length).toBeLessThan(10_000);
  }
});

test.each(
  [
    [
      "too long",
      callLine(77, "echo", { text: '"}\\,"id":1'.repeat(MIB) }),
      77,
      "larger than the limit",
    ],
    ["too long, and not JSON", "x".repeat(11 * MIB), undefined, "larger than the limit"],
    ["not JSON", "{oops", undefined, "not JSON"],
    ["not a request", '{"id":78,"method":5}', 78, "not a JSON-RPC request"],
  ].map(([what, line, ...rest]) => [what, () => line, ...rest]),
)(
  "a message that is %s gets an error, and the server goes on",
  async (_what, line, id, message) => {
    expect((await server.ask(line(), id)).error.message).toContain(message);
    expect((await server.call("echo", { text: "a" })).structuredContent.text).toBe("a");
  },
);

test("a bad notification gets no answer, and a byte order mark is no error", async () => {
  const from = server.messages.length;
  await server.ask(
    `{"method":"notifications/odd","params":5}\n\ufeff${callLine(79, "echo")}\r`,
    79,
  );
  expect(server.messages.slice(from)).toMatchObject([{ id: 79, result: {} }]);
});

test("half a character is replaced, since a strict client would drop the whole answer", async () => {
  const result = await server.call("echo", { text: "a😀".slice(0, 2) });
  expect(result.structuredContent.text).toBe("a\ufffd");
});

test("a request of several megabytes reaches its command", async () => {
  const result = await server.call("echo", { text: "x".repeat(5 * MIB) });
  expect(textsOf(result)[0]).toContain("the result is larger than the limit");
});

describe("when stdin ends", () => {
  const piped = (line, rest = "") => [
    ...["bash", "-o", "pipefail", "-c", `printf '%s\\n%s' "$3" "$4" | "$1" "$2" mcp ${rest}`],
    ...["bash", BUN, file, INITIALIZE, line],
  ];
  const lastResult = ({ stdout }) => JSON.parse(stdout.trim().split("\n").at(-1)).result;

  test("a short call is still answered", async () => {
    const result = await run(piped(callLine(1, "echo", { text: "a" })), { cwd: scratch() });
    expect([result.status, lastResult(result).structuredContent.text]).toEqual([0, "a"]);
  });

  test("a long call is cancelled, and says so", async () => {
    const result = await run(piped(callLine(1, "silent")), { cwd: scratch() });
    expect([result.status, textsOf(lastResult(result))[0]]).toEqual([
      0,
      expect.stringContaining("cancelled"),
    ]);
  });

  test("the server exits although the program has left a timer running", async () => {
    await using it = await open(
      await install(serving("a: tool({})", "setInterval(() => {}, 100);")),
    );
    it.child.stdin.end();
    expect(await it.child.exited).toBe(0);
  });

  test("the server exits although nobody reads its answer", async () => {
    const cwd = scratch();
    await must(["mkfifo", "pipe"], { cwd });
    const { status } = await run(piped(callLine(1, "big"), "1<>pipe"), { cwd });
    expect([status, await Bun.file(join(cwd, "answered")).exists()]).toEqual([0, true]);
  });
});

test("a command finds stdin empty, also when it opens /dev/stdin", async () => {
  expect((await server.call("stdin")).structuredContent).toEqual({ result: ["", ""] });
});

test("an input that is nested very deeply gets an error", async () => {
  const result = await server.call("echo", `{"text":${"[".repeat(1e5)}1e9${"]".repeat(1e5)}}`);
  expect(result.isError ?? result.error).toBeTruthy();
  expect((await server.call("echo")).isError).toBeUndefined();
});

test("a call needs no writable temporary folder", async () => {
  const TMPDIR = join(scratch({ file: "" }), "file", "none");
  await using it = await open(file, { cwd: scratch(), env: { ...process.env, TMPDIR } });
  expect(textsOf(await it.call("partial"))[0]).toBe("[1,2]");
});

test("a call works under nohup, with a variable that a shell would change", async () => {
  const env = { ...process.env, PS1: "$ " };
  await using it = await open(["nohup", BUN, file], { cwd: scratch(), env });
  expect(textsOf(await it.call("partial"))[0]).toBe("[1,2]");
});

test("a single-file bundle serves calls", async () => {
  const bundle = join(scratch(), "app.js");
  await must([BUN, "build", file, "--target=bun", "--minify", `--outfile=${bundle}`]);
  await using it = await open(bundle, { cwd: scratch({ open: "" }) });
  expect(textsOf(await it.call("steps", {}, { progressToken: 1 }))[0]).toBe("done");
  expect(it.messages.map(({ params }) => params?.message)).toContain("log in as ***");
});

describe("after an upgrade underneath the server", () => {
  const version = (fields, effect = "read") => serving(`go: tool({ ${fields} }, "${effect}")`);
  const FIRST = version('args: { a: k.parseAsString }, run: () => "old"');
  const RESTART = expect.stringContaining("restart the server");

  test("a call runs the new code", async () => {
    const path = await install(FIRST);
    await using it = await open(path);
    await Bun.write(path, version('args: { a: k.parseAsString }, run: () => "new"'));
    expect(textsOf(await it.call("go", { a: "x" }))).toEqual(["new"]);
  });

  test.each([
    [
      "the command now destroys",
      version('args: { a: k.parseAsString }, run: () => Bun.write("ran", "yes")', "destroy"),
    ],
    ["the command is gone", serving("other: tool({})")],
    ["an input is gone", version("")],
    [
      "a new input is required",
      version("args: { a: k.parseAsString, b: k.parseAsString.withRequired() }"),
    ],
    ["the program serves no MCP", 'console.log("hello")'],
    ["the program is gone", null],
  ])("a call says to restart if %s", async (_what, next) => {
    const [path, cwd] = [await install(FIRST), scratch()];
    await using it = await open(path, { cwd });
    if (next) await Bun.write(path, next);
    else rmSync(path);
    const result = await it.call("go", { a: "x" });
    expect([result.isError, textsOf(result).at(-1), readOr(join(cwd, "ran"))]).toEqual([
      true,
      RESTART,
      "",
    ]);
  });

  test("a binary that was replaced is used, and one that was removed says to restart", async () => {
    const binary = await compile(await install(FIRST));
    await using it = await open([binary]);
    const next = join(dirname(binary), "next");
    copyFileSync(binary, next);
    chmodSync(next, 0o755);
    renameSync(next, binary);
    expect(textsOf(await it.call("go"))).toEqual(["old"]);
    rmSync(binary);
    expect(textsOf(await it.call("go")).at(-1)).toEqual(RESTART);
  });

  test("a server that still passes calls through a folder is told to restart", async () => {
    const env = { CURTAINCALL_MCP_CALL: `${process.pid}:${scratch()}` };
    expect(await run([BUN, file, "mcp"], { env })).toMatchObject({ status: 1, stderr: RESTART });
  });
});
