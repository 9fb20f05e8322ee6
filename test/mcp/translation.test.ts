// What the command line accepts and gives must survive the translation to JSON Schema.
import { afterAll, describe, expect, test } from "bun:test";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { fromJsonSchema } from "@modelcontextprotocol/server";
import { BUN } from "../support/processes.ts";
import { install, open, serving, textsOf } from "./wire.ts";

/** Each tool's schema, what it returns, and the structured content that the client gets. */
const RESULTS = {
  ignoreCase: ["z.object({ a: z.string().regex(/^[a-f]+$/i) })", '{ a: "ABC" }', { a: "ABC" }],
  multiline: ["z.string().regex(/^b$/m)", '"a\\nb"', { result: "a\nb" }],
  letters: ["z.string().regex(/^\\p{L}+$/u)", '"é"', { result: "é" }],
  halves: ["z.string().regex(/^..$/)", '"😀"', { result: "😀" }],
  formats: [
    "z.tuple([z.url(), z.emoji()])",
    '["http://é/a b", "😀"]',
    { result: ["http://é/a b", "😀"] },
  ],
  trimmed: ["z.string().min(3).trim()", '" a "', { result: "a" }],
  overwritten: ["z.number().max(1).overwrite((n) => n * 100)", "1", { result: 100 }],
  defaults: [
    "z.object({ a: z.number().min(1).default(0), b: z.array(z.string()).min(1).catch([]) })",
    "{}",
    { a: 0, b: [] },
  ],
  found: ["item.optional()", "{ a: 1 }", { a: 1 }],
  notFound: ["item.optional()", "undefined", { result: null }],
  described: ['item.optional().describe("An item").readonly()', "undefined", { result: null }],
  named: ['item.meta({ id: "Item" }).optional()', "undefined", { result: null }],
  ownResult: ["z.object({ result: z.number() }).optional()", "undefined", { result: null }],
  noRecord: ["z.record(z.string(), z.number()).optional()", "undefined", { result: null }],
  noText: ["z.string().optional()", "undefined", { result: null }],
  noList: ["z.array(item).nullish()", "undefined", { result: null }],
  holes: ["z.array(item.optional())", "[undefined]", { result: [null] }],
  tuple: ["z.tuple([z.string().optional(), z.int()])", "[undefined, 1]", { result: [null, 1] }],
  union: ["z.array(z.union([z.int(), item.optional()]))", "[undefined]", { result: [null] }],
  leftOut: [
    "z.object({ a: z.unknown(), b: z.string().optional().catch(undefined), c: z.int() })",
    "{ a: undefined, b: 1, c: 1 }",
    { c: 1 },
  ],
  both: [
    "z.array(item.and(z.lazy(() => z.object({ b: z.int() }))))",
    "[{ a: 1, b: 2 }]",
    { result: [{ a: 1, b: 2 }] },
  ],
  noBoth: ["item.and(z.object({ b: z.int() })).optional()", "undefined", { result: null }],
  transformed: ["z.string().transform(Number).pipe(z.number())", '"1"', { result: 1 }],
  refined: ["item.refine(({ a }) => a > 0)", "{ a: 1, extra: 2 }", { a: 1 }],
  foreign: ["foreign", "{ a: undefined, b: [undefined] }", { b: [null] }],
  noForeign: ["foreign", "undefined", { result: null }],
};

const file = await install(
  serving(
    `${Object.entries(RESULTS).map(
      ([name, [schema, value]]) =>
        `${name}: tool({ run: () => (${value}), output: { schema: ${schema} } }, "write")`,
    )},
    stream: tool({ *run() { yield 1; yield undefined; }, output: { schema: z.int().optional() } }),
    shape: tool({ run() {}, output: { schema: z.object({
      id: z.int().min(1), sha: z.string().regex(/^a$/i), note: z.string().describe("Why").optional(), tags: z.array(z.enum(["a"])),
    }) } }),
    mislabelled: tool({ run: () => ({ a: 1 }), output: { schema: z.object({ a: z.int().meta({ type: "string" }) }) } }),
    blank: tool({ run() { console.log(); console.error(" "); }, output: undefined }),
    blankFailure: tool({ run() { console.log(" "); process.exit(3); }, output: undefined }),
    empty: tool({ args: {
      many: text.variadic().withDefault(["everyone"]), split: text.variadic({ separator: "," }).withDefault(["a"]),
      list: k.parseAsList(text).withDefault(["a"]), record: k.parseAsRecord(text).withDefault({ a: "b" }),
      word: text.withDefault("a"), json: k.parseAsJson().withDefault([1]), fromEnv: text.variadic().withEnv("TO"),
    } }),
    mirror: tool({ args: { url: k.parseAsUrl.withDefault(new URL("https://me:hunter22@example.com/")) } }),
    rivals: tool({ args: { tags: text.variadic(), all: k.parseAsBoolean }, rules: { conflicts: [["tags", "all"]] } }),
    files: tool({ args: { files: text.positional().variadic().withDefault(["."]) } }),
    inputs: tool({ args: {
      sha: k.parseAsJson(z.string().regex(/^[a-f]+$/i)), short: k.parseAsJson(z.string().trim().max(1)),
      both: k.parseAsJson(z.strictObject({ a: z.int() }).and(z.lazy(() => z.strictObject({ b: z.int() })))),
      wait: k.parseAsInteger.map((n) => n * 1000).withRange(1000, 5000), big: k.parseAsBigInt,
      few: text.variadic({ unique: true, max: 1 }), mode: k.parseAsEnum(["fast"]),
    } })`,
    `import { z } from "zod";
    const text = k.parseAsString;
    const item = z.object({ a: z.number() });
    // A library that says nothing of which parts may be undefined.
    const foreign = { "~standard": { version: 1, vendor: "other", validate: (value) => ({ value }), jsonSchema: {
      output: () => ({ type: "object", required: ["a"], additionalProperties: false,
        properties: { a: { type: "string" }, b: { type: "array", items: { type: "string" } } } }),
    } } };`,
  ),
);
const env = { ...process.env, TO: "everyone" };
const server = await open(file, { env });
// The official client checks each result against the schema that it was given.
const client = new Client({ name: "test", version: "1" });
await client.connect(new StdioClientTransport({ command: BUN, args: [file, "mcp"], env }));
const { tools } = await client.listTools();
afterAll(() => Promise.all([client.close(), server[Symbol.asyncDispose]()]));
const named = (name) => tools.find((tool) => tool.name === name);

describe("a result", () => {
  test.each([
    ...Object.entries(RESULTS).map(([name, [, , content]]) => [name, content]),
    ["stream", { result: [1, null] }],
  ])("of the tool %s passes its published schema", async (name, expected) => {
    const { structuredContent, isError, content } = await client.callTool({ name, arguments: {} });
    expect(named(name).outputSchema.type).toBe("object");
    expect([structuredContent, isError, content.length]).toEqual([expected, undefined, 1]);
  });

  test("keeps its shape in the schema, and its limits in the descriptions", () => {
    expect(named("shape").outputSchema).toEqual({
      type: "object",
      properties: {
        id: { type: "integer", description: "(minimum: 1)" },
        sha: { type: "string", description: '(pattern: "^a$")' },
        note: { type: "string", description: "Why" },
        tags: { type: "array", items: { type: "string", enum: ["a"] } },
      },
      required: ["id", "sha", "tags"],
    });
  });

  test("that a schema describes wrongly is still a success, with a warning", async () => {
    const answer = await server.call("mislabelled");
    expect([answer.isError, answer.structuredContent]).toEqual([undefined, { a: 1 }]);
    expect(textsOf(answer)).toEqual(['{"a":1}', expect.stringContaining("the command succeeded")]);
  });

  test("has no blank block", async () => {
    expect(await server.call("blank")).toEqual({ content: [] });
    expect(textsOf(await server.call("blankFailure"))).toEqual(["the command ended with status 3"]);
  });
});

test("no schema has a pattern, which Python may not compile, or a type that JSON lacks", () => {
  expect(JSON.stringify(tools)).not.toMatch(/"pattern":|"undefined"/);
});

describe("an input", () => {
  test.each([
    [{ sha: "ABC" }, { sha: "ABC" }],
    [{ short: " a " }, { short: "a" }],
    [{ both: { a: 1, b: 2 } }, { both: { a: 1, b: 2 } }],
    [{ wait: 2 }, { wait: 2000 }],
    [{ big: "9007199254740993" }, { big: "9007199254740993" }],
    [{ big: 1e23 }, { big: `1${"0".repeat(23)}` }],
    [{ few: ["a", "a"] }, { few: ["a"] }],
  ])("%j passes the published schema and the server", async (inputs, args) => {
    const { validate } = fromJsonSchema(named("inputs").inputSchema)["~standard"];
    expect(validate(inputs).issues).toBeUndefined();
    expect((await server.call("inputs", inputs)).structuredContent).toMatchObject(args);
  });

  test("whose default holds a login is listed without that default", () => {
    expect(named("mirror").inputSchema.properties.url).toMatchObject({ type: "string" });
    expect(JSON.stringify(tools)).not.toContain("hunter");
  });

  test("that is an empty list conflicts with nothing", async () => {
    const inputs = { tags: [], all: true };
    expect((await server.call("rivals", inputs)).structuredContent).toEqual(inputs);
  });

  test("may be a choice in another letter case, as on the command line", async () => {
    expect((await server.call("inputs", { mode: "FAST" })).structuredContent.mode).toBe("fast");
  });

  test.each([
    [{ sha: "xyz" }, "--sha"],
    [{ wait: 6 }, "--wait"],
    [{ big: "1.5" }, "expected an integer"],
    [{ few: ["a", "b"] }, "--few"],
    [{ mode: "slow" }, "fast"],
  ])("%j is still refused by its parser", async (inputs, cause) => {
    const answer = await server.call("inputs", inputs);
    expect([answer.isError, textsOf(answer)[0]]).toEqual([true, expect.stringContaining(cause)]);
  });

  test("that is empty stays empty, and only one that is absent takes a default or a variable", async () => {
    const empty = { many: [], split: [], list: [], record: {}, word: "", json: [], fromEnv: [] };
    expect((await server.call("empty", empty)).structuredContent).toEqual(empty);
    expect((await server.call("empty", { many: null })).structuredContent).toMatchObject({
      many: ["everyone"],
      fromEnv: ["everyone"],
    });
  });

  test.each([
    ["files", { files: [] }, "files must NOT have fewer than 1 items"],
    ["empty", { list: [""] }, "list: a list cannot have an empty value as its only item"],
    ["empty", { split: [""] }, "split: a list cannot have an empty value as its only item"],
  ])("of %s that its parser cannot hold, %j, is refused", async (name, inputs, cause) => {
    const answer = await server.call(name, inputs);
    expect([answer.isError, textsOf(answer)[0]]).toEqual([true, expect.stringContaining(cause)]);
  });
});
