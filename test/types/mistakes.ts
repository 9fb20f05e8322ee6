// Common mistakes. `messages.txt` holds what the compiler says of each, under the comment above it.
import {
  type CleanupContext,
  type CommandContext,
  type CommandDef,
  defineCommand,
  type InferArgs,
  parseAsInteger as int,
  parseAsString as str,
} from "curtaincall";

const meta = { name: "app" };
const args = { port: int.withDefault(80) };
const usesPort = (context: CommandContext<typeof args>) => context.args.port.toFixed();
const usesDb = ({ state }: CommandContext<typeof args, { db: string }>) => state.db.length;
const closesDb = ({ state }: CleanupContext<object, { db: string }>) => state.db.length;
const base = defineCommand({ meta, args: { url: str.global() }, setup: () => ({ db: "" }) });

// A handler needs an argument that its command lacks
defineCommand({ meta, args: { name: str }, run: usesPort });
// A handler needs a value that may be null
defineCommand({ meta, args: { port: int }, run: usesPort });
// A handler needs state, and there is no setup
defineCommand({ meta, args, run: usesDb });
// A handler needs other state than setup gives
defineCommand({ meta, args, setup: ({ args }) => ({ db: args.port }), run: usesDb });
// A handler needs state, and setup gives none
defineCommand({ meta, args, setup: ({ defer }) => defer(() => {}), run: usesDb });
// A cleanup counts on state, although setup may have failed
defineCommand({ meta, setup: () => ({ db: "" }), cleanup: closesDb });
// A setup needs an argument that its command lacks
defineCommand({ meta, setup: usesPort });
// An onError counts on an Error
defineCommand({ meta, onError: (error: Error) => error.message });
// A validate needs a value that may be null
defineCommand({ meta, args: { port: int }, validate: (_: InferArgs<typeof args>) => undefined });
// A confirm needs more than the arguments
defineCommand({ meta, args, confirm: usesPort });
// An annotated definition has a handler that needs more
export const annotated: CommandDef<{ port: typeof int }> = { meta, run: usesPort };
// A text needs a field that the result lacks
defineCommand({ meta, run: (_) => ({ id: 1 }), output: { text: (_: { id: 1; to: 2 }) => "" } });
// A question's validate needs a narrower value
defineCommand({ meta, args, run: ({ ask }) => ask("port", { validate: (_: 80) => undefined }) });
// A spread's arguments are replaced
defineCommand({ ...base, args: { name: str } });
// A spread's argument becomes nullable under its handler
defineCommand({ ...defineCommand({ meta, args, run: usesPort }), args: { port: int } });
// setup stands below the hook that reads its state
defineCommand({ meta, run: ({ state }) => state.db, setup: (_) => ({ db: "" }) });
// A subcommand reads an option that is not global
defineCommand({ parent: defineCommand({ meta, args }), meta, run: ({ args }) => args.port });
// A subcommand has no parent, and reads its state
defineCommand({ meta, run: ({ state }) => state.db });
// A rule names a key that is not there
defineCommand({ meta, args, rules: { conflicts: [["port", "prot"]] } });
// A rule is misspelt
defineCommand({ meta, args, rules: { exactlyone: [["port"]] } });
// A hook is misspelt
defineCommand({ meta, cleanUp() {} });
// A parser is not a parser
defineCommand({ meta, args: { name: "string" } });
// meta is missing
defineCommand({ run() {} });
// A choice has the wrong type
defineCommand({ meta, args, run: ({ ask }) => ask("port", { choices: ["80"] }) });
// A question's field is misspelt
defineCommand({ meta, args, run: ({ ask }) => ask("port", { mesage: "Port?" }) });
// A handler needs state that the spread definition lacks
defineCommand({ ...defineCommand({ meta, args }), run: usesDb });
// A handler needs an option that its parent does not share
defineCommand({ ...defineCommand({ parent: base, meta }), run: usesPort });
