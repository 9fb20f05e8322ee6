import { afterAll, describe, expect, test } from "bun:test";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { compile, ownCopy } from "../support/packed.ts";
import {
  BUN,
  guardsOf,
  isAlive,
  ROOT,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";

async function project(packages) {
  const { cwd } = await ownCopy({ "app.ts": readOr(join(import.meta.dir, "served.ts")) });
  for (const name of packages)
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  return join(cwd, "app.ts");
}

const LIBRARIES = ["zod", "@clack"];
const file = await project([...LIBRARIES, "@modelcontextprotocol"]);

async function connect(revision, { argv = [BUN, file], words = ["mcp"] } = {}) {
  const [cwd, TMPDIR] = [
    scratch({ ".git": "", "served.config.toml": 'region = "north"' }),
    scratch(),
  ];
  const env = { PATH: process.env.PATH, TMPDIR, SERVED_TOKEN: "s3cret-token" };
  const transport = new StdioClientTransport({
    command: argv[0],
    args: [...argv.slice(1), ...words],
    cwd,
    env,
    stderr: "ignore",
  });
  const client = new Client(
    { name: "test", version: "1" },
    revision === "2025-11-25" ? {} : { versionNegotiation: { mode: { pin: revision } } },
  );
  const errors = [];
  client.onerror = (error) => errors.push(error);
  await client.connect(transport);
  const call = (name, inputs = {}, options = undefined) =>
    client.callTool({ name, arguments: inputs }, options);
  const log = () => readOr(join(cwd, "log"));
  return {
    client,
    transport,
    cwd,
    call,
    log,
    errors,
    names: async () => (await client.listTools()).tools.map(({ name }) => name),
    /** Starts a call that holds a folder and a child, and gives a check that all of it is gone. */
    async hold(options) {
      call("hold", {}, options).catch(() => {});
      await until(() => log().includes("held"));
      const pids = log().trim().split(" ").slice(1);
      expect(readdirSync(TMPDIR).length).toBeGreaterThan(0);
      return () => !pids.some(isAlive) && readdirSync(TMPDIR).length === 0;
    },
    [Symbol.asyncDispose]: () => client.close(),
  };
}

const textOf = ({ content }) => content.map(({ text }) => text).join("|");

describe.each(["2025-11-25", "2026-07-28"])("on revision %s", (revision) => {
  let shared = null;
  const server = () => {
    shared ??= connect(revision);
    return shared;
  };
  afterAll(async () => (await shared)?.client.close());

  test("the tools are the visible commands with an effect, described by their parsers", async () => {
    const { client, names, errors } = await server();
    expect(client.getNegotiatedProtocolVersion()).toBe(revision);
    expect(await names()).toEqual([
      "echo",
      "echo_other",
      "hold",
      "gate",
      "bad",
      "read",
      "item",
      "count",
    ]);
    const [echo, other, , , , , item, count] = (await client.listTools()).tools;
    expect(echo).toMatchObject({
      description: "About echo",
      annotations: { readOnlyHint: true, destructiveHint: false },
    });
    expect(other.annotations).toEqual({ readOnlyHint: false, destructiveHint: false });
    expect(echo.inputSchema).toEqual({
      type: "object",
      properties: {
        region: { type: "string" },
        word: { type: "string" },
        more: { type: "array", items: { type: "string" } },
        mode: { type: "string", enum: ["a", "b"], default: "a", description: "Which way" },
        jobs: { type: "integer", minimum: 1, maximum: 8, default: 2 },
        wait: { type: "string", description: "a duration, such as 1h30m or 250ms" },
        loud: { type: "boolean" },
        tags: { type: "array", items: { type: "string" } },
        pairs: {
          type: "object",
          additionalProperties: { type: "array", items: { type: "number" } },
        },
        data: {},
      },
      required: ["word"],
      additionalProperties: false,
    });
    expect([item.outputSchema, count.outputSchema]).toMatchObject([
      { required: ["id"] },
      { properties: { result: { items: { type: "number" } } } },
    ]);
    expect(errors).toEqual([]);
  });

  test("a call is parsed as a command line would be, with the server's variables and config", async () => {
    const { call } = await server();
    const inputs = {
      word: "w",
      wait: "1m",
      tags: ["a,b", "c\\"],
      pairs: { k: [1.5, 2] },
      data: { a: ["x"] },
    };
    expect((await call("echo", inputs)).structuredContent).toMatchObject({
      ...inputs,
      wait: 60_000,
      mode: "a",
      region: "north",
      tokenLength: 12,
    });
    expect((await call("item")).structuredContent).toEqual({ id: 1 });
    expect(await call("count", { to: 3 })).toMatchObject({
      structuredContent: { result: [0, 1, 2] },
      content: [{ text: "[0,1,2]" }],
    });
    const broken = await call("echo", { word: "w", wait: "1s", loud: true });
    expect([broken.isError, textOf(broken)]).toEqual([
      true,
      expect.stringContaining("--wait and --loud cannot be used together"),
    ]);
  });

  test("inputs stay data", async () => {
    const { call } = await server();
    const more = ["--yes", "--help", "--config=x", "--", "-"];
    for (const word of ["other", "--help"]) {
      expect((await call("echo", { word, more })).structuredContent).toMatchObject({ word, more });
    }
    expect((await call("read", { file: "-" })).structuredContent).toEqual({ result: "" });
  });

  test.each([
    ["echo", { word: "w", token: "x" }],
    ["echo", { word: "w", internal: "x" }],
    ["wipe", {}],
    ["unmarked", {}],
    ["hidden", {}],
    ["mcp", {}],
  ])("%s cannot be called with %j", async (name, inputs) => {
    const result = await (await server())
      .call(name, inputs)
      .catch((error) => ({ isError: true, content: [{ text: error.message }] }));
    expect([result.isError, textOf(result)]).toEqual([
      true,
      expect.stringMatching(/not found|additional|validation/i),
    ]);
  });

  test.each([
    ["crash", true, "status 137"],
    ["exit", true, "status 3"],
    ["prompt", true, 'cannot ask "Name?"'],
    ["leak", true, "401 for ***"],
    ["flood", undefined, "[cut: the output is larger than the limit of 1048576 bytes]"],
    ["tell", undefined, "using ***"],
    ["noise", undefined, "{not json"],
  ])("a command's %s stays in its call", async (how, isError, text) => {
    const { call, errors } = await server();
    const result = await call("bad", { how });
    expect([result.isError, textOf(result).slice(-400), errors]).toEqual([
      isError,
      expect.stringContaining(text),
      [],
    ]);
    expect((await call("item")).isError).toBeUndefined();
  });

  test("a result over the limit is refused", async () => {
    const result = await (await server()).call("count", { to: 1e9 });
    expect([result.isError, textOf(result)]).toEqual([
      true,
      expect.stringContaining("larger than the limit"),
    ]);
  });

  test("cancelling a call cleans it up, and the server goes on", async () => {
    await using it = await connect(revision);
    const stop = new AbortController();
    const isGone = await it.hold({ signal: stop.signal });
    stop.abort();
    await until(isGone);
    expect(it.log()).toEndWith("cleaned SIGTERM\n");
    expect((await it.call("item")).structuredContent).toEqual({ id: 1 });
  });

  test.each(["close", "SIGTERM", "SIGKILL"])(
    "after %s, no process or folder is left",
    async (how) => {
      await using it = await connect(revision);
      const { pid } = it.transport;
      const isGone = await it.hold();
      if (how === "close") await it.client.close();
      else process.kill(pid, how);
      await until(() => isGone() && !isAlive(pid) && guardsOf(pid).length === 0);
      expect(it.log()).toEndWith("cleaned SIGTERM\n");
    },
  );
});

test("when the client is killed, the server cleans up and exits with 0", async () => {
  const [cwd, TMPDIR] = [scratch(), scratch()];
  const messages = [
    {
      id: 1,
      method: "initialize",
      params: {
        protocolVersion: "2025-11-25",
        capabilities: {},
        clientInfo: { name: "t", version: "1" },
      },
    },
    { method: "notifications/initialized" },
    { id: 2, method: "tools/call", params: { name: "hold", arguments: { region: "x" } } },
  ].map((message) => JSON.stringify({ jsonrpc: "2.0", ...message }));
  const client = `sh -c 'echo $$ > client; printf "%s\\n" "$@"; exec sleep 600' sh "$3" "$4" "$5"`;
  const it = start(["sh", "-c", `${client} | "$1" "$2" mcp`, "sh", BUN, file, ...messages], {
    cwd,
    env: { TMPDIR },
  });
  await until(() => readOr(join(cwd, "log")).includes("held"));
  process.kill(Number(readOr(join(cwd, "client"))), "SIGKILL");
  expect([
    (await it.result).status,
    readOr(join(cwd, "log")).split("\n")[1],
    readdirSync(TMPDIR),
  ]).toEqual([0, "cleaned SIGTERM", []]);
});

test("eight calls overlap, and the rest wait their turn", async () => {
  await using it = await connect("2025-11-25");
  mkdirSync(join(it.cwd, "gate"));
  const calls = Array.from({ length: 9 }, () => it.call("gate"));
  await until(() => readdirSync(join(it.cwd, "gate")).length === 8);
  // The server has read every call by the time that it answers this.
  await it.client.ping();
  expect(
    Bun.spawnSync(["pgrep", "-P", `${it.transport.pid}`, "-fc", "app.ts mcp"]).stdout.toString(),
  ).toBe("8\n");
  await Bun.write(join(it.cwd, "open"), "");
  expect(
    Math.max(
      ...(await Promise.all(calls)).map(({ structuredContent }) => structuredContent.result),
    ),
  ).toBe(9);
});

test("a compiled binary serves too, with --allow-destroy, --only and the root's own flags", async () => {
  const words = ["--region=south", "mcp", "--allow-destroy", "--only", "wipe", "--only", "echo"];
  await using it = await connect("2026-07-28", { argv: [await compile(file)], words });
  expect(await it.names()).toEqual(["echo", "echo_other", "wipe"]);
  expect((await it.client.listTools()).tools[2].annotations.destructiveHint).toBe(true);
  expect(textOf(await it.call("wipe"))).toBe("wiped\n");
  expect((await it.call("echo", { word: "w" })).structuredContent.region).toBe("south");
});

test("--only with a command that cannot be served is a usage error", async () => {
  expect(await run([BUN, file, "mcp", "--only", "wipe"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--allow-destroy"),
  });
});

test("without the package, the program still runs and compiles, and mcp says what to install", async () => {
  const bare = await project(LIBRARIES);
  for (const argv of [[BUN, bare], [await compile(bare)]]) {
    expect((await run([...argv, "item", "--region=x", "--json"])).stdout).toBe('{"id":1}\n');
    expect(await run([...argv, "mcp"], { cwd: scratch() })).toEqual({
      status: 1,
      stdout: "",
      stderr:
        "error: serving MCP needs the package @modelcontextprotocol/server\n  install it with 'bun add @modelcontextprotocol/server'\n",
    });
  }
});

test("the tasks example can be used by an agent", async () => {
  await using it = await connect("2025-11-25", {
    argv: [BUN, join(ROOT, "examples/tasks/cli.ts")],
  });
  expect(await it.names()).toEqual(["add", "list", "done", "tag_add", "tag_remove"]);
  await it.call("add", { title: ["rest"] });
  await it.call("tag_add", { id: 1, tag: "home" });
  expect((await it.call("list")).structuredContent).toEqual({
    result: [{ id: 1, title: "rest", done: false, tags: ["home"] }],
  });
});
