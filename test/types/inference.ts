// `types.test.ts` compiles this file against the packed declarations, and then runs it.
import { deepStrictEqual } from "node:assert";
import type { BunFile } from "bun";
import * as kit from "curtaincall";
import {
  type AnyParser,
  type ArgsRecord,
  type BannerOptions,
  type CommandContext,
  type CommandDef,
  type CommandMeta,
  type CommandRef,
  createParser,
  defineCommand,
  type HelpConfig,
  type InferArgs,
  parseAsInteger as int,
  type LazyCommandRef,
  type Messages,
  type Parser,
  type ParserFunctions,
  type ParserMeta,
  routeAndRun,
  runCommand,
  parseAsString as str,
} from "curtaincall";
import { group, isCancel, select, text } from "curtaincall/prompts";
import * as v from "valibot";
import { z } from "zod";

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type ValueOf<P extends AnyParser> = InferArgs<{ it: P }>["it"];

/** Compiles only if the value's type is exactly `Expected`. */
const exactly =
  <Expected>() =>
  <Actual>(_value: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {};

let checked = 0;

/** Compiles only if the parser gives exactly `Expected`, and passes only if the words give `value`. */
const gives =
  <Expected>() =>
  async <P extends AnyParser>(
    it: P,
    line: string,
    value: Expected,
    ..._proof: Same<ValueOf<P>, Expected> extends true ? [] : [never]
  ) => {
    const run = ({ args }: { args: { it: unknown } }) => {
      deepStrictEqual(args.it, value);
      checked++;
    };
    await runCommand(
      { meta: { name: "app" }, args: { it }, run },
      { argv: line.split(" ").filter(Boolean) },
    );
  };

await gives<string | null>()(str, "", null);
await gives<number | null>()(int, "--it 1", 1);
await gives<number | null>()(kit.parseAsFloat, "--it 1.5", 1.5);
await gives<bigint | null>()(kit.parseAsBigInt, "--it 1", 1n);
await gives<boolean | null>()(kit.parseAsBoolean, "", null);
await gives<"a" | "b" | null>()(kit.parseAsEnum(["a", "b"]), "--it A", "a");
await gives<number>()(kit.parseAsCount, "", 0);
await gives<number | null>()(kit.parseAsPort, "--it 80", 80);
await gives<URL | null>()(kit.parseAsUrl, "--it a://b", new URL("a://b"));
await gives<RegExp | null>()(kit.parseAsRegExp, "--it a", /a/);
await gives<Date | null>()(kit.parseAsDate, "--it 1970-01-01", new Date(0));
await gives<number | null>()(kit.parseAsDuration, "--it 1s", 1000);
await gives<number | null>()(kit.parseAsBytes, "--it 1KB", 1000);
await gives<string | null>()(kit.parseAsPath({ mustExist: true }), "--it .", ".");
await gives<BunFile | null>()(kit.parseAsInput, "--it -", Bun.stdin);
await gives<unknown>()(kit.parseAsJson(), "--it 1", 1);
await gives<{ a: number } | null>()(kit.parseAsJson(z.object({ a: z.number() })), '--it {"a":1}', {
  a: 1,
});
await gives<number[] | null>()(kit.parseAsList(int), "--it 1,2", [1, 2]);
await gives<[number, string] | null>()(kit.parseAsTuple([int, str]), "--it 1,a", [1, "a"]);
await gives<Record<string, number> | null>()(kit.parseAsRecord(int), "--it a=1", { a: 1 });
await gives<number | null>()(
  createParser({ parse: (word) => word.length || null, serialize: (n) => "x".repeat(n) }),
  "--it ab",
  2,
);
await gives<number | null>()(
  createParser({ parse: async (word) => word.length || null }),
  "--it ab",
  2,
);
await gives<number | null>()(createParser(z.coerce.number()), "--it 2", 2);
await gives<number | null>()(createParser(v.pipe(v.string(), v.transform(Number))), "--it 2", 2);
await gives<number | null>()(
  createParser({ safeParse: (word: string) => ({ success: true, data: word.length }) }),
  "--it ab",
  2,
);

// Chain orders
await gives<string>()(str.withDefault("a").withAlias("x").global().hidden().secret(), "", "a");
await gives<string>()(
  str
    .withDescription("")
    .withEnv("NONE")
    .withDefault(() => "a"),
  "",
  "a",
);
await gives<string>()(
  str.withRequired().deprecated().withGroup("").withPlaceholder("x"),
  "--it a",
  "a",
);
await gives<string>()(
  str
    .withPrompt("?")
    .withCompletion(() => [])
    .withName("n"),
  "-n a",
  "a",
);
await gives<string>()(str.positional(), "a", "a");
await gives<string | null>()(str.positional().optional(), "", null);
await gives<string | null>()(str.optional().positional(), "", null);
await gives<string | null>()(str.withRequired().positional().optional(), "", null);
await gives<string>()(str.positional().optional().withRequired(), "a", "a");
await gives<string>()(str.withDefault("a").positional().optional(), "", "a");
await gives<string>()(str.optional().positional().withDefault("a"), "", "a");
await gives<string[]>()(str.variadic(), "", []);
await gives<string[]>()(str.variadic().optional().positional(), "", []);
await gives<string[]>()(str.positional().variadic().passthrough(), "a -b", ["a", "-b"]);
await gives<string[]>()(str.withDefault("a").variadic(), "", ["a"]);
await gives<string[]>()(str.variadic().withDefault(["a"]), "", ["a"]);
await gives<string | null>()(str.withImplicit("a"), "", null);
await gives<string[]>()(str.rest(), "", []);
await gives<number[]>()(int.rest().withRequired(), "-- 1", [1]);
await gives<string[]>()(str.withDefault("a").rest(), "", ["a"]);
await gives<string[]>()(str.rest().withDefault(["a"]), "", ["a"]);
await gives<string[]>()(int.optional().rest().map(String), "-- 01", ["1"]);
await gives<string | null>()(str.allowDash(), "--it -x", "-x");
await gives<number | null>()(int.withImplicit(1, { takesNext: true }), "--it 2", 2);
await gives<number[]>()(int.variadic({ separator: ",", greedy: true }), "--it 1,2 3", [1, 2, 3]);
await gives<string[]>()(str.positional().variadic().passthrough({ unknown: true }), "-b", ["-b"]);
await gives<string>()(
  int
    .withDefault(1)
    .withRange(1)
    .refine((n) => n < 9, "")
    .map(String),
  "",
  "1",
);
await gives<string | null>()(
  int.withImplicit(1).map(async (n) => `${n}`),
  "--it",
  "1",
);
await gives<string[]>()(int.variadic().withDefault([1]).map(String), "", ["1"]);
await gives<boolean>()(
  kit.parseAsCount.map((n) => n > 0),
  "",
  false,
);
await gives<"a" | "b">()(kit.parseAsEnum(["a", "b"]).withDefault("a"), "", "a");
exactly<number | null>()(int.parse("1"));
exactly<number | null | Promise<number | null>>()(int.map(async (n) => n).parse("1"));

// Trees
const base = defineCommand({
  meta: { name: "app" },
  args: { verbose: kit.parseAsCount.global(), own: str },
  setup: async () => ({ db: "db" }),
  cleanup: ({ state }) => exactly<{ db?: string }>()(state),
});
const middle = defineCommand({
  parent: base,
  meta: { name: "middle" },
  args: { dry: kit.parseAsBoolean.global() },
  setup: ({ state }) => ({ size: state.db.length }),
});
const leaf = defineCommand({
  parent: middle,
  meta: { name: "leaf" },
  args: { id: int.positional() },
  rules: { conflicts: [["id", "dry"]], implies: { id: { verbose: 2 } } },
  async run({ args, state, sources, spawn }) {
    exactly<{ verbose: number; dry: boolean | null; id: number }>()(args);
    exactly<{ db: string; size: number }>()(state);
    exactly<kit.Source | null>()(sources.id);
    deepStrictEqual(
      [args, state],
      [
        { verbose: 2, dry: null, id: 1 },
        { db: "db", size: 2 },
      ],
    );
    exactly<string>()(await new Response(spawn(["true"], { stdout: "pipe" }).stdout).text());
    checked++;
  },
});
const commands = {
  middle: async () => ({ default: defineCommand({ ...middle, commands: { leaf } }) }),
};
await routeAndRun(defineCommand({ ...base, commands }), ["middle", "leaf", "1"]);

defineCommand({
  meta: { name: "both" },
  args: { file: str.positional(), rest: str.positional().variadic() },
  commands: { base },
  builtins: { version: ["-V", "--version"], noColor: "hidden", noInput: false },
  help: { render: (_command, _meta, generated) => generated() },
  setup: ({ args }) => exactly<{ file: string | null; rest: string[] }>()(args),
  run: ({ args }) => exactly<{ file: string; rest: string[] }>()(args),
});

// The advice about `setup` is in no type that a program sees.
exactly<{ db: string } | undefined>()(await base.setup?.({} as never));
defineCommand({
  meta: { name: "stateless" },
  run: ({ args }) => args,
  setup: ({ defer }) => defer(() => {}),
});

// Handlers and annotations written apart
const shared = { name: str.withRequired(), meta: int } satisfies ArgsRecord;
const handler = ({ args }: CommandContext<typeof shared>) =>
  exactly<{ name: string; meta: number | null }>()(args);
const apart = (args: InferArgs<typeof shared>) => args.name;
const whole = (args: InferArgs<typeof leaf>) =>
  exactly<{ verbose: number; dry: boolean | null; id: number }>()(args);
const stateful = ({ state }: CommandContext<typeof leaf>) =>
  exactly<{ db: string; size: number }>()(state);
const file = { file: str.positional() };
const leafOnly: CommandDef<typeof file> = {
  meta: { name: "a" },
  args: file,
  setup: ({ args }) => args.file.length,
  help: { render: (self: CommandDef) => self.meta.name },
};
const meta: CommandMeta = { name: "apart" };
const help: HelpConfig = { render: (command, { name }) => command.meta.name + name };
const annotated: CommandDef<typeof shared> = {
  meta,
  help,
  args: shared,
  run: handler,
  validate: apart,
};
const lazily: LazyCommandRef = async () => ({ default: annotated });
const loose: CommandDef = defineCommand(annotated);
const functions: ParserFunctions<number> = { parse: Number, serialize: String };
const custom: Parser<number> = createParser(functions, { typeName: "n" } satisfies ParserMeta);
const described: Parser<number> = custom.withDefault(1).withDescription("");
const generic = <T>(from: ParserFunctions<T>): Parser<T> => createParser(from);
const stated = createParser<number>({ parse: async (word) => word.length, serialize: String });
exactly<Parser<number, "async">>()(stated);
const references: Record<string, CommandRef> = { lazily, loose, leaf };
const german: Partial<Messages> = {
  unknownOption: (option) => `${option.trim()}?`,
  errorLabel: "Fehler:",
};

async function prompting(name: string | null) {
  const answer = name ?? (await text({ message: "Name?" }));
  exactly<string>()(answer);
  if (isCancel(answer)) return;
  exactly<"a" | "b">()(
    await select<"a" | "b">({ message: "", options: [{ value: "a" }, { value: "b" }] }),
  );
  exactly<{ first: string }>()(await group({ first: () => text({ message: answer }) }));
}

const asking = defineCommand({
  meta: { name: "asking", effect: "destroy" },
  parent: defineCommand({
    meta: { name: "top" },
    args: { url: kit.parseAsUrl.trusted().global() },
  }),
  args: {
    kind: kit.parseAsEnum(["a", "b"]),
    on: kit.parseAsBoolean,
    parts: kit.parseAsEnum(["x", "y"]).variadic(),
    pair: kit.parseAsTuple([int, str]),
    data: kit.parseAsJson(),
    repo: str.withCompletion((word, { args }) => {
      exactly<unknown>()(args.url);
      return [word];
    }),
    branch: str.withCompletion<{ repo: string | null }>((_word, { args }) => {
      exactly<string | undefined>()(args.repo);
      return [];
    }),
  },
  confirm({ args }) {
    exactly<URL | null>()(args.url);
    return !args.on && `Delete ${args.repo}?`;
  },
  async run(context) {
    const { ask, canAsk } = context;
    exactly<boolean>()(canAsk);
    exactly<URL>()(await ask("url"));
    exactly<unknown>()(await ask("data"));
    exactly<boolean>()(await ask("on", { initial: false, choices: [{ value: true }, false] }));
    exactly<"a" | "b">()(await ask("kind", { choices: ["a", { value: "b", hint: "" }] }));
    exactly<[number, string]>()(await ask("pair", { choices: [[1, "a"]] }));
    const parts = await ask("parts", {
      choices: ["x"] as const,
      fallback: [] as const,
      validate(value) {
        exactly<("x" | "y")[]>()(value);
        return undefined;
      },
    });
    exactly<"x"[]>()(parts);
    // A helper that names fewer arguments, or none, still takes this context.
    const helpers: [kit.Context<{ on: boolean | null }, object>, kit.Context] = [context, context];
    return helpers;
  },
});

// The functions with options also fit `map` and `forEach`, which pass an item or an index there.
export async function undoing(context: kit.Context): Promise<void> {
  const { tempDir, deferCommand, rollback, rollbackCommand } = context;
  exactly<string[]>()(await Promise.all(["a", "b"].map(tempDir)));
  exactly<string>()(await tempDir({ in: "." }));
  [["true"]].forEach(deferCommand);
  exactly<(() => void)[]>()([["true"]].map(rollbackCommand));
  exactly<() => void>()(rollbackCommand(["true"], { nothrow: true }));
  exactly<() => void>()(rollback(() => {}));
  // @ts-expect-error: the option is called `in`
  await tempDir({ inside: "." });
}

export const unused = [
  asking,
  whole,
  generic,
  stateful,
  leafOnly,
  described,
  references,
  german,
  prompting,
  {} as BannerOptions,
];
console.log(checked);
