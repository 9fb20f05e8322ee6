// `types.test.ts` compiles this file. `test/core/resolve` checks that the values are as these types say.
import {
  type CommandContext,
  defineCommand,
  parseAsBoolean as flag,
  parseAsInteger as int,
  omitNull,
  parseAsEnum,
  parseAsJson,
  parseAsList,
  parseAsString as str,
} from "curtaincall";

type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false;

/** Compiles only if the value's type and `Expected` accept the same values. */
const exactly =
  <Expected>() =>
  <Actual>(_value: Actual, ..._proof: Same<Actual, Expected> extends true ? [] : [never]) => {};

const meta = { name: "app" };
const args = { port: int, socket: str };
type Either = { port: number; socket: null } | { port: null; socket: string };
type Flat = { port: number | null; socket: string | null };

defineCommand({
  meta: { name: "app", effect: "destroy" },
  args,
  validate: (args) => void exactly<Either>()(args),
  confirm: ({ args }) => (args.port === null ? args.socket : args.port.toFixed()),
  setup: ({ args }) => exactly<Either>()(args),
  async run({ args, ask }) {
    exactly<Either>()(args);
    const { port, socket } = args;
    if (port === null) exactly<string>()(socket);
    exactly<number>()(await ask("port"));
  },
  cleanup: ({ args }) => exactly<Either>()(args),
  rules: { exactlyOne: [["port", "socket"]] },
});
defineCommand({
  meta,
  args,
  rules: { conflicts: [["port", "socket"]] },
  run: ({ args }) => exactly<Either | { port: null; socket: null }>()(args),
});
defineCommand({
  meta,
  args: { key: str, cert: str, tls: flag },
  rules: { requires: { key: ["cert"], tls: ["key"] } },
  run({ args }) {
    if (args.key !== null) exactly<string>()(args.cert);
    if (args.tls) exactly<string>()(args.cert);
    else exactly<string | null>()(args.cert);
  },
});

// A default, a `false` and an empty list do not count as given, and are not `null` either.
defineCommand({
  meta,
  args: { all: flag, port: int.withDefault(80), tags: str.variadic(), name: str },
  rules: { exactlyOne: [["all", "port", "tags", "name"]] },
  run({ args }) {
    exactly<number>()(args.port);
    exactly<string[]>()(args.tags);
    if (args.name !== null) exactly<false | null>()(args.all);
    else exactly<boolean | null>()(args.all);
  },
});
defineCommand({
  meta,
  args: { data: parseAsJson(), text: str.map((text) => text || null), name: str },
  rules: { exactlyOne: [["text", "name"]], conflicts: [["data", "name"]] },
  run({ args }) {
    if (args.name === null) exactly<string | null>()(args.text);
    exactly<unknown>()(args.data);
  },
});

// A rule whose keys the compiler cannot be sure of narrows nothing.
declare const keys: ("port" | "socket")[];
declare const key: "port" | "socket";
declare const isStrict: boolean;
const isFlat = exactly<Flat>();
defineCommand({ meta, args, rules: { exactlyOne: [keys] }, run: ({ args }) => isFlat(args) });
defineCommand({ meta, args, rules: { exactlyOne: [[key]] }, run: ({ args }) => isFlat(args) });
defineCommand({
  meta,
  args,
  rules: isStrict ? { exactlyOne: [["port", "socket"]] } : {},
  run: ({ args }) => isFlat(args),
});

// A subcommand's name stands in the place of a positional, so that the rule is met with no value.
const both = defineCommand({
  meta,
  args: { file: str.positional().optional(), url: str.global() },
  rules: { exactlyOne: [["file", "url"]] },
  commands: { other: { meta } },
  setup({ args }) {
    if (args.url === null) exactly<string | null>()(args.file);
  },
  run({ args }) {
    if (args.url === null) exactly<string>()(args.file);
  },
});
defineCommand({
  parent: both,
  meta,
  run: ({ args }) => exactly<{ url: string | null }>()(args),
});

// The rules of a parent, of a spread, and of a handler's own command
const base = defineCommand({
  meta,
  args: { port: int.global(), socket: str.global() },
  rules: { exactlyOne: [["port", "socket"]] },
  setup: () => ({ db: "db" }),
});
const definition = defineCommand({ parent: base, meta, args: { name: str.positional() } });
function run({ args, state }: CommandContext<typeof definition>) {
  exactly<Either & { name: string }>()(args);
  exactly<{ db: string }>()(state);
}
defineCommand({ ...definition, run });
defineCommand({ ...base, run: ({ args }) => exactly<Either>()(args) });

// Many rules still compile. The first ones narrow.
const many = { a: str, b: str, c: str, d: str, e: str, f: str, g: str, h: str, i: str, j: str };
defineCommand({
  meta,
  args: { ...many, ...args },
  rules: {
    exactlyOne: [["port", "socket"]],
    requires: { a: ["b"], b: ["c"], c: ["d"], d: ["e"], e: ["f"], f: ["g"], g: ["h"], h: ["i"] },
    conflicts: [
      ["a", "j"],
      ["b", "j"],
      ["c", "j"],
      ["d", "j"],
      ["e", "j"],
      ["f", "j"],
      ["g", "j"],
    ],
  },
  run: ({ args }) => (args.port === null ? args.socket.length : args.port),
});

declare const branches: string[];
defineCommand({
  meta,
  args: {
    name: str,
    kind: parseAsEnum(["a", "b", "c"]),
    tags: parseAsList(str),
    size: int,
    data: parseAsJson(),
  },
  async run({ ask }) {
    exactly<"x" | "y">()(await ask("name", { choices: ["x", { value: "y", label: "Y" }] }));
    exactly<"a">()(await ask("kind", { choices: ["a"], validate: (kind) => kind.trim() }));
    exactly<("x" | "y")[]>()(await ask("tags", { choices: ["x", "y"] }));
    exactly<1 | 2>()(await ask("size", { choices: [1, 2], fallback: 1 }));
    exactly<string>()(await ask("name", { choices: branches }));
    exactly<string>()(await ask("name", { choices: branches.map((value) => ({ value })) }));
    exactly<string>()(await ask("name", { choices: isStrict ? ["x"] : undefined }));
    exactly<string>()(await ask("name", isStrict ? { choices: ["x"] } : {}));
    exactly<string>()(await ask("name", { choices: [] }));
    exactly<unknown>()(await ask("data", { validate: (data) => `${data}` }));
  },
});

declare function serve(options: { port?: number; socket?: string; name: string }): void;
defineCommand({
  meta,
  args: { ...args, name: str.withDefault("") },
  rules: { exactlyOne: [["port", "socket"]] },
  run: ({ args }) => serve(omitNull(args)),
});
exactly<{ port?: number; socket?: string; name: string }>()(
  omitNull({} as Flat & { name: string }),
);
defineCommand({
  meta,
  args: { a: str, b: str },
  rules: { conflicts: [["a", "b"]] },
  run: ({ args }) => new URLSearchParams(omitNull(args)),
});

// A generic wrapper passes the context's type on to the hook inside it.
const timed =
  <Context, Result>(hook: (context: Context) => Result) =>
  (context: Context) =>
    hook(context);
defineCommand({ meta, args, run: timed(({ args }) => isFlat(args)) });
defineCommand({
  meta,
  args,
  rules: { exactlyOne: [["port", "socket"]] },
  setup: () => ({ db: "db" }),
  run: timed(({ args, state }) => [exactly<Either>()(args), exactly<string>()(state.db)]),
});
defineCommand({ parent: base, meta, run: timed(({ args, state }) => [args.port, state.db]) });

defineCommand({
  meta,
  args: { minify: str.orBoolean(), tags: str.variadic(), size: int.withDefault(1).orBoolean() },
  run: ({ args, sources }) =>
    exactly<{ minify?: string | boolean; tags?: string[]; size?: number | boolean }>()(
      omitNull(args, sources),
    ),
});
defineCommand({
  ...base,
  run: ({ args, sources }) => serve({ name: "", ...omitNull(args, sources) }),
});

// A column's function gets a row, also where `run` may return nothing.
defineCommand({
  meta,
  args,
  run: ({ args }) => (args.port ? [{ id: 1 }] : undefined),
  output: { columns: ["id", { header: "n", value: (row) => exactly<{ id: number }>()(row) }] },
});
