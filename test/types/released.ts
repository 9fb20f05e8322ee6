// Correct programs that compiled with every release. `types.test.ts` compiles this file.
import {
  type AnyCommand,
  type ArgsRecord,
  type CleanupContext,
  type CommandContext,
  type CommandDef,
  type Context,
  defineCommand,
  parseAsBoolean as flag,
  type InferArgs,
  parseAsInteger as int,
  type Output,
  type Question,
  type Rules,
  runMain,
  parseAsString as str,
} from "curtaincall";
import { log } from "curtaincall/prompts";

const meta = { name: "app" };
const args = { name: str.withDefault("a"), port: int };
class Db {
  #rows = [1];
  query() {
    return this.#rows;
  }
}

// A handler may need less than it is given.
type Named = Pick<typeof args, "name">;
const needsName = ({ args }: CommandContext<Named>) => args.name.length;
const acceptsNull = ({ args }: CommandContext<{ name: typeof str }>) => args.name?.length;
const needsNothing = (context: Context) => context.help();
const bare = (context: CommandContext) => context.args;
const needsSignal = ({ signal }: { signal: AbortSignal }) => signal.aborted;
defineCommand({ meta, args, run: acceptsNull });
defineCommand({ meta, args, run: needsNothing });
defineCommand({ meta, args, run: bare });
defineCommand({ meta, args, run: needsSignal });
defineCommand({ meta, args, run: needsName, setup: acceptsNull, cleanup: needsName });
defineCommand({ meta, args, validate: ({ name }: { name: string }) => name || undefined });

// A typed handler beside a `setup` whose own parameter is inferred
const needsDb = ({ state }: CommandContext<typeof args, { db: Db }>) => state.db.query();
const closes = ({ state }: CleanupContext<InferArgs<typeof args>, { db?: Db }>) => state.db;
defineCommand({ meta, args, setup: () => ({ db: new Db() }), run: needsDb, cleanup: closes });
defineCommand({ meta, args, setup: ({ args }) => ({ db: new Db(), args }), run: needsDb });
defineCommand({ meta, args, run: needsDb, setup: async (_context) => ({ db: new Db() }) });
defineCommand({ meta, args, run: ({ args }) => args.name, setup: ({ defer }) => defer(() => {}) });

// A typed `text` beside a `run` whose parameter is inferred
const text = (row: { id: number }) => `${row.id}`;
defineCommand({ meta, args, run: ({ args }) => ({ id: 1, args }), output: { text } });
defineCommand({ meta, run: () => JSON.parse("1"), output: { text } });
const output: Output = { text };
defineCommand({ meta, run: () => ({ id: 1 }), output });

// Spreads of a base that has no hook for the change to break
const base = defineCommand({
  meta,
  args: { level: int.withDefault(0).global() },
  setup: () => ({ db: new Db(), size: 1 }),
});
const child = defineCommand({ parent: base, meta, args, run: needsDb });
const plain = defineCommand({ meta, args });
defineCommand({ ...base, args: { ...base.args, more: str }, commands: { child } });
defineCommand({ ...base, setup: () => ({ db: new Db() }), run: ({ state }) => state.db });
defineCommand({ ...plain, args: { ...plain.args, name: str }, run: ({ args }) => args.name });
defineCommand({ ...child, meta: { name: "copy" } });
const file = defineCommand({ meta, args: { file: str.positional() }, setup: () => {}, run() {} });
defineCommand({ ...file, commands: { child } });
plain.run = ({ args }) => args.name.length;
export const called = [
  child.run?.({} as never),
  plain.cleanup?.({} as never),
  plain.rules?.conflicts,
];

// Types that stand for any command
export const all: CommandDef[] = [base, child, plain, { meta, args, run: needsName }];
export const any: AnyCommand[] = [base, child, ...all];
export const ran = all[0]?.run?.({} as never);
const computed: ArgsRecord = args;
defineCommand({ meta, args: computed, run: needsName });
defineCommand({ meta, args: computed, run: ({ args }) => args.anything });
defineCommand<typeof args>({ meta, args, run: ({ args }) => args.name.length });
defineCommand<typeof args, { db: Db }>({
  meta,
  args,
  setup: () => ({ db: new Db() }),
  run: needsDb,
});

const positional = { file: str.positional() };
const annotated: CommandDef<typeof positional> = { meta, setup: ({ args }) => args.file.length };
defineCommand(annotated);

// An author's own wrappers
export function timed(definition: CommandDef): CommandDef {
  return { ...definition, run: (context) => definition.run?.(context) };
}
function withName<A extends ArgsRecord>(args: A, run: (context: CommandContext<A>) => void) {
  return defineCommand({ meta, args, run: (context) => run(context as never) });
}
function passOn<A extends ArgsRecord>(definition: CommandDef<A>) {
  return defineCommand(definition);
}
function build<A extends ArgsRecord>(args: A): CommandDef<A> {
  return { meta, args, run: (context) => context.help() };
}
await runMain(withName(args, ({ args }) => args.name.length));
await runMain(passOn({ meta, args, run: ({ args }) => args.name.length }));
await runMain(build(args));

// Rules, which must take nothing away
const either = { port: int.global(), socket: str.global(), json: flag.global() };
const ruled = defineCommand({
  meta,
  args: either,
  rules: { exactlyOne: [["port", "socket"]], implies: { port: { json: true } } },
  async run(context) {
    const copy: InferArgs<typeof either> = { ...context.args, port: null };
    context.args.json ??= false;
    const question: Question<number> = { choices: [1, 2] };
    let port = await context.ask("port", question);
    port += 1;
    const helper: CommandContext<typeof either> = context;
    return [copy, port, helper, context.sources.port];
  },
});
export interface Extended extends InferArgs<typeof ruled> {
  more: string;
}
const shared = ({ args }: CommandContext<typeof ruled>) => args.port;
defineCommand({ parent: ruled, meta, args: { name: str }, run: (context) => shared(context) });
defineCommand({ ...ruled, commands: { child } });
const rules: Rules<InferArgs<typeof either>> = { conflicts: [["port", "socket"]] };
defineCommand({ meta, args: either, rules, run: ({ args }) => args.port });

// What a program exports can be written into its declaration files.
export const { ask } = {} as CommandContext<typeof child>;
export const exported = { base, ruled, copy: { ...child }, spread: { ...annotated }, log };
export { build, passOn, withName };
