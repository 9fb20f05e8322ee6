import { afterAll, expect, test } from "bun:test";
import { fromJsonSchema } from "@modelcontextprotocol/server";
import * as kit from "curtaincall";
import { install, open, serving, textsOf } from "./wire.ts";

const PARSERS = {
  ...Object.fromEntries(
    Object.entries(kit)
      .filter(([name, value]) => name.startsWith("parseAs") && typeof value !== "function")
      .map(([name]) => [name, `k.${name}`]),
  ),
  parseAsEnum: 'k.parseAsEnum(["a", "b"])',
  parseAsPath: "k.parseAsPath()",
  parseAsJson: "k.parseAsJson()",
  parseAsList: "k.parseAsList(k.parseAsBytes)",
  parseAsTuple: "k.parseAsTuple([k.parseAsString, k.parseAsInteger])",
  parseAsRecord: "k.parseAsRecord(k.parseAsTuple([k.parseAsFloat, k.parseAsFloat]))",
  emptyChoice: 'k.parseAsEnum(["", "a"])',
  orBoolean: 'k.parseAsEnum(["a"]).orBoolean().withDefault(false)',
  unbounded: "k.parseAsFloat.withRange(0, Infinity).withDefault(Infinity)",
  endless: "k.parseAsString.variadic({ max: Infinity })",
  rich: "k.parseAsJson(rich)",
  tree: "k.parseAsJson(tree)",
  date: "k.parseAsJson(z.date())",
};
const LONG = "organization-settings-branch-protection-rules-list-required-reviewers";
const NAMES = ["db.migrate", "db_migrate", "2fa", "日本", "中国", "a_b", LONG, `${LONG}-too`];
const RICH = {
  id: "a@example.test",
  note: null,
  level: 2,
  pair: ["a", 1, true],
  anything: [{}],
  shape: { kind: "box", side: 1 },
  labels: { x1: "y" },
};

const file = await install(
  serving(
    `${Object.entries(PARSERS).map(
      ([name, parser]) =>
        `${name}: tool({ args: { one: ${parser}, many: k.parseAsList(${parser.split(".variadic")[0]}).variadic() } })`,
    )},
    ${NAMES.map((name) => `"${name}": tool({ run: () => "${name}" })`)},
    a: { meta: { name: "a" }, commands: { b: tool({ run: () => "a b" }, "destroy") } },
    keys: tool({ args: { größe: k.parseAsString, $top: k.parseAsInteger, _top: k.parseAsInteger } }),
    give: tool({ run: () => (${JSON.stringify(RICH)}), output: { schema: rich } }),
    forest: tool({ run: () => [{ name: "a", children: [{ name: "b", children: [] }] }], output: { schema: z.array(tree) } }),
    inputs: tool({ args: {
      label: k.parseAsString.withDefault("none"), count: k.parseAsInteger, ratio: k.parseAsFloat, size: k.parseAsBytes,
      ids: k.parseAsInteger.variadic(), free: k.parseAsJson(), word: k.parseAsJson(z.string()),
      point: k.parseAsJson(z.object({ x: z.number() })).withDescription("Where"),
    } }),
    needs: tool({ args: { name: k.parseAsString.withRequired(), value: k.parseAsJson().withRequired() } })`,
    `import { z } from "zod";
    const tree = z.object({ name: z.string(), get children() { return z.array(tree); } });
    const rich = z.object({
      id: z.email(), note: z.string().nullable(), level: z.literal([1, 2]).describe("How loud"),
      pair: z.tuple([z.string(), z.number().positive()], z.boolean()), anything: z.array(z.any()),
      shape: z.discriminatedUnion("kind", [z.object({ kind: z.literal("box"), side: z.number() }).meta({ id: "Box" }), z.object({ kind: z.literal("dot") })]),
      labels: z.record(z.string().regex(/^x/), z.string()),
    });`,
  ),
);
const server = await open(file, { words: ["--allow-destroy"] });
afterAll(() => server[Symbol.asyncDispose]());
const tools = await server.tools();
const named = (name) => tools.find((tool) => tool.name === name);

const KNOWN =
  `type title description default enum pattern minimum maximum minLength maxLength items prefixItems
  minItems maxItems properties required additionalProperties anyOf allOf`.split(/\s+/);

/** Each rule is one that some client enforces, most of them by refusing the whole server. */
const RULES = {
  "VS Code, Gemini: an array has one schema as items": (s) =>
    s.type !== "array" || (typeof s.items === "object" && !Array.isArray(s.items)),
  "VS Code, Claude: a bound is a number": (s) =>
    Object.keys(s).every((key) => !/^(min|max)/.test(key) || typeof s[key] === "number"),
  "VS Code, Gemini: what is required is defined": (s) =>
    (s.required ?? []).every((key) => key in s.properties),
  "Gemini, Codex: there is one type": (s) => !Array.isArray(s.type),
  "Gemini, Codex: a schema is no boolean": (s) => typeof s === "object",
  "Gemini: no type stands beside anyOf": (s) => !(s.type && s.anyOf),
  "Gemini: choices are text, and not empty": (s) =>
    (s.enum ?? []).every((choice) => choice && typeof choice === "string"),
  "Gemini: no reference, dialect, format or other rare keyword": (s) =>
    Object.keys(s).every((key) => KNOWN.includes(key)),
};

function brokenRules(schema) {
  const { properties = {}, prefixItems = [], anyOf = [], allOf = [] } = schema;
  const inner = [...Object.values(properties), ...prefixItems, ...anyOf, ...allOf];
  if ("items" in Object(schema)) inner.push(schema.items);
  if (typeof schema.additionalProperties === "object") inner.push(schema.additionalProperties);
  const own = Object.keys(RULES).filter((rule) => !RULES[rule](schema));
  return [...own, ...inner.flatMap(brokenRules)];
}

test("every parser's schema, and every name, keeps the rules of the real clients", () => {
  const exported = Object.keys(kit).filter((name) => name.startsWith("parseAs"));
  expect(exported.filter((name) => !named(name))).toEqual([]);
  for (const { name, description, inputSchema, outputSchema } of tools) {
    expect(name).toMatch(/^[a-zA-Z_][\w-]*$/);
    expect(`mcp__app__${name}`.length).toBeLessThanOrEqual(64);
    expect(description).toMatch(/\S/);
    for (const key of Object.keys(inputSchema.properties)) expect(key).toMatch(/^[\w.-]{1,64}$/);
    for (const schema of outputSchema ? [inputSchema, outputSchema] : [inputSchema]) {
      expect([name, schema.type, brokenRules(schema)]).toEqual([name, "object", []]);
      fromJsonSchema(schema); // It throws for a schema that is not valid.
    }
  }
});

test("each command has a name of its own, and a valid name stays as it is", async () => {
  const from = tools.indexOf(tools.find(({ description }) => description === "app db.migrate"));
  const names = tools.slice(from, from + NAMES.length + 1).map(({ name }) => name);
  const answers = await Promise.all(names.map(async (name) => textsOf(await server.call(name))[0]));
  expect(answers).toEqual([...NAMES, "a b"]);
  expect(names.slice(1, 3)).toEqual(["db_migrate", "_2fa"]);
});

test("a renamed tool still answers to its old name, unless two commands had that name", async () => {
  for (const name of ["db.migrate", "2fa", LONG])
    expect(textsOf(await server.call(name))).toEqual([name]);
  expect((await server.call("a_b")).error.message).toContain("not found");
});

test("a tool's name does not depend on which others are served", async () => {
  await using few = await open(file, { words: ["--only", "a_b", "--only", "日本"] });
  const full = tools.filter(({ description }) => ["app 日本", "app a_b"].includes(description));
  expect(await few.tools()).toEqual(full);
  expect(textsOf(await few.call("a_b"))).toEqual(["a_b"]);
});

test("an input whose key a client would refuse is renamed, and is taken under either name", async () => {
  const [size, top, plain] = Object.keys(named("keys").inputSchema.properties);
  const expected = { größe: "m", $top: 1, _top: 2 };
  for (const inputs of [{ [size]: "m", [top]: 1, [plain]: 2 }, expected])
    expect((await server.call("keys", inputs)).structuredContent).toEqual(expected);
  expect(textsOf(await server.call("keys", { [top]: 1, $top: 2 }))[0]).toContain("two names");
});

test("parseAsJson shows its schema, which allows all that the parser does", async () => {
  expect(named("inputs").inputSchema.properties.point).toEqual({
    type: "object",
    description: "Where",
    properties: { x: { type: "number" } },
    required: ["x"],
  });
  const { inputSchema } = named("rich");
  expect(inputSchema.properties.one.properties.level.description).toBe("How loud (enum: [1,2])");
  const { validate } = fromJsonSchema(inputSchema)["~standard"];
  expect(validate({ one: RICH }).issues).toBeUndefined();
  expect(validate({ one: { ...RICH, shape: { kind: "box" } } }).issues).toHaveLength(1);
  expect((await server.call("rich", { one: RICH })).structuredContent.one).toEqual(RICH);
  expect(textsOf(await server.call("rich", { one: { ...RICH, level: 3 } }))[0]).toContain("level");
});

test("results pass their rewritten schemas, also one that contains itself", async () => {
  expect((await server.call("give")).structuredContent).toEqual(RICH);
  expect((await server.call("forest")).structuredContent.result[0].children).toHaveLength(1);
});

test.each([
  [
    { label: null, count: null, ids: null, point: null },
    { label: "none", count: null, ids: [], point: null },
  ],
  [
    { free: '{"a":1}', point: '{"x":1}', ids: "[1,2]" },
    { free: { a: 1 }, point: { x: 1 }, ids: [1, 2] },
  ],
  [
    { free: "12", word: "[1]", label: "{}" },
    { free: "12", word: "[1]", label: "{}" },
  ],
  [
    { free: "[draft] notes", size: 2048 },
    { free: "[draft] notes", size: 2048 },
  ],
  [
    '{"ratio":0.30000000000000004,"count":1e3,"size":"1kB"}',
    { ratio: 0.1 + 0.2, count: 1000, size: 1000 },
  ],
])("the inputs %j are read as meant", async (inputs, args) => {
  expect((await server.call("inputs", inputs)).structuredContent).toMatchObject(args);
});

test("null does not fill a required input, but it is a JSON value", async () => {
  expect(textsOf(await server.call("needs", { name: null, value: 1 }))[0]).toContain(
    "required property 'name'",
  );
  expect((await server.call("needs", { name: "a", value: null })).structuredContent).toEqual({
    name: "a",
    value: null,
  });
});

test.each([
  '{"free":{"id":1234567890123456789}}',
  '{"free":"[1234567890123456789]"}',
  '{"free":[1e999]}',
  '{"point":{"x":1e-999}}',
  '{"count":9007199254740993}',
  '{"count":1.00000000000000000001}',
  '{"ids":[1,9007199254740993]}',
  '{"ratio":9007199254740993}',
])("%s is refused, and not rounded", async (inputs) => {
  const result = await server.call("inputs", inputs);
  expect([result.isError, textsOf(result)[0]]).toEqual([
    true,
    expect.stringContaining("invalid value"),
  ]);
});

test("an option with orBoolean takes a boolean or its own value", async () => {
  const [[key, schema]] = Object.entries(named("orBoolean").inputSchema.properties);
  expect(schema).toMatchObject({ anyOf: [{ enum: ["a"] }, { type: "boolean" }], default: false });
  const isRefused = async (value) => !!(await server.call("orBoolean", { [key]: value })).isError;
  expect(await Promise.all([true, "a", "b"].map(isRefused))).toEqual([false, false, true]);
});
