import { afterAll, describe, expect, test } from "bun:test";
import { STATELESS_REVISIONS } from "../../src/mcp/incoming.ts";
import { BUN, until } from "../support/processes.ts";
import { callLine, INITIALIZE, install, open, serving, textsOf } from "./wire.ts";

const file = await install(
  serving(
    `echo: tool({ args: { n: k.parseAsBigInt } }), hold: tool({ run: () => Bun.sleep(1e6) })`,
  ),
);
const OLD_INITIALIZE = INITIALIZE.replace("2025-11-25", "2025-03-26");
const server = await open(file, { opening: OLD_INITIALIZE });
afterAll(() => server[Symbol.asyncDispose]());

const line = (fields) => JSON.stringify({ jsonrpc: "2.0", ...fields });
const ping = (id) => line({ id, method: "ping" });
const INITIALIZED = line({ method: "notifications/initialized" });

/** Sends lines, and gives all that has come by the time of the first answer. */
async function exchange(...lines) {
  const from = server.messages.length;
  await server.child.stdin.write(`${lines.join("\n")}\n`);
  await server.child.stdin.flush();
  await until(() => server.messages.length > from);
  return server.messages.slice(from);
}

test.each([
  ["{oops", -32700],
  ["[]", -32600],
  ["7", -32600],
  [ping(null), -32600],
  [ping(1.5), -32600],
])("the error for %s has no id", async (sent, code) => {
  expect(await exchange(sent)).toStrictEqual([
    { jsonrpc: "2.0", error: { code, message: expect.any(String) } },
  ]);
});

describe("a batch", () => {
  test("gets one array, with an answer for each request and for each bad member", async () => {
    const call = callLine(1, "echo", '{"n":9007199254740993}');
    const [answers] = await exchange(`[${INITIALIZED},${call},${ping(2)},7,{"id":3}]`);
    expect(server.messages[0].result.protocolVersion).toBe("2025-03-26");
    expect(answers.toSorted((a, b) => (a.id ?? 0) - (b.id ?? 0))).toMatchObject([
      { error: { code: -32600 } },
      { id: 1, result: { structuredContent: { n: "9007199254740993" } } },
      { id: 2, result: {} },
      { id: 3, error: { code: -32600 } },
    ]);
  });

  test("of notifications gets no answer", async () => {
    expect(await exchange(`[${INITIALIZED}]`, ping(4))).toMatchObject([{ id: 4 }]);
  });

  test("does not wait for a request that was cancelled", async () => {
    const cancel = line({ method: "notifications/cancelled", params: { requestId: 5 } });
    const answers = await exchange(`[${callLine(5, "hold")},${ping(6)}]`, cancel);
    expect(answers).toEqual([[{ jsonrpc: "2.0", id: 6, result: {} }]]);
  });

  test("is answered after stdin has closed", async () => {
    const stdin = new Blob([`${OLD_INITIALIZE}\n[${callLine(1, "echo", { n: 1 })}]\n`]);
    const lines = (await Bun.spawn([BUN, file, "mcp"], { stdin }).stdout.text()).trim().split("\n");
    expect(JSON.parse(lines[1]).map(({ result }) => textsOf(result))).toEqual([['{"n":"1"}']]);
  });
});

describe("a request that names an unknown revision", () => {
  const naming = (revision) => ({
    "io.modelcontextprotocol/protocolVersion": revision,
    "io.modelcontextprotocol/clientCapabilities": {},
  });
  const refused = { code: -32022, data: { supported: ["2026-07-28"], requested: "2099-01-01" } };

  test("is refused after a handshake", async () => {
    const { error } = await server.ask(callLine(7, "echo", {}, naming("2099-01-01")), 7);
    expect(error).toMatchObject(refused);
  });

  test("is refused after requests with a known one, and the server goes on", async () => {
    const known = naming("2026-07-28");
    const opening = line({ id: 0, method: "server/discover", params: { _meta: known } });
    await using stateless = await open(file, { opening });
    expect(stateless.messages[0].result.supportedVersions).toEqual(STATELESS_REVISIONS);
    expect(textsOf(await stateless.call("echo", { n: 1 }, known))).toEqual(['{"n":"1"}']);
    expect((await stateless.call("echo", {}, naming("2099-01-01"))).error).toMatchObject(refused);
    expect(textsOf(await stateless.call("echo", { n: 2 }, known))).toEqual(['{"n":"2"}']);
  });
});
