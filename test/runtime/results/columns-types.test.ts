import { expect, test } from "bun:test";
import { join } from "node:path";
import { COMPILER_OPTIONS } from "../../../src/cli/starter.ts";
import { packedFolder } from "../../support/packed.ts";
import { BUN, ROOT, run } from "../../support/processes.ts";

const SOURCE = `import { type Column, defineCommand, type Output, parseAsString, runMain } from "curtaincall";
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is = <Expected>() => <T>(value: T, ..._same: Same<T, Expected> extends true ? [] : [never]) => value;
interface Task { id: number; title: string; owner?: { name: string } }
declare const tasks: Task[];
const meta = { name: "a" };
const args = { all: parseAsString };

const list = defineCommand({ meta, args, run: ({ args }) => (args.all ? tasks : []), output: { columns: ["id", { header: "T", value: "title" }, { header: "by", value: (row) => is<Task>()(row) }] } });
await runMain(defineCommand({ meta, commands: { list } }));
defineCommand({ meta, run: async () => new Set(tasks), output: { columns: ["owner", { header: "n", value: (row) => is<Task>()(row) }] } });
defineCommand({ meta, async *run() { yield* tasks; }, output: { columns: ["id", { header: "n", value: (row) => is<Task>()(row) }] } });
defineCommand({ meta, run: () => tasks[0] ?? null, output: { columns: ["id", { header: "n", value: (row) => is<Task>()(row) }] } });
defineCommand({ meta, run: () => [] as ({ id: number } | { error: string })[], output: { columns: ["id", "error"] } });
defineCommand({ meta, run: () => ["a"], output: { columns: [{ header: "n", value: (row) => is<string>()(row) }] } });
defineCommand({ meta, run: () => JSON.parse("[]"), output: { columns: ["any"] } });
const columns: Column<Task>[] = ["id", { header: "by", value: (row) => row.owner?.name }];
defineCommand({ meta, run: () => tasks, output: { columns } });
const output: Output<Task[]> = { columns };
await runMain({ meta, run: () => tasks, output });
defineCommand({ ...list, run: () => [{ other: 1 }] });
const general: Output = { text: String };
defineCommand({ meta, run: () => tasks, output: general });
// @ts-expect-error: no row has this key, also where run takes its context
defineCommand({ meta, args, run: async ({ args }) => (args.all ? tasks : []), output: { columns: ["titel"] } });
// @ts-expect-error: no row has this key
defineCommand({ meta, run: () => tasks, output: { columns: ["titel"] } });
// @ts-expect-error: no row has this key
defineCommand({ meta, async *run() { yield* tasks; }, output: { columns: [{ header: "T", value: "titel" }] } });
// @ts-expect-error: the owner may be absent
defineCommand({ meta, run: () => tasks, output: { columns: [{ header: "by", value: (row) => row.owner.name }] } });
// @ts-expect-error: a column needs its header
defineCommand({ meta, run: () => tasks, output: { columns: [{ value: "id" }] } });`;

test.each(["typescript", "typescript-5"])(
  "with %s, columns are typed from the rows",
  async (compiler) => {
    const cwd = await packedFolder({
      "types.ts": SOURCE,
      "tsconfig.json": JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
    });
    const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
    const { status, stdout } = await run([BUN, tsc, "-p", "."], { cwd });
    expect([stdout, status]).toEqual(["", 0]);
  },
);
