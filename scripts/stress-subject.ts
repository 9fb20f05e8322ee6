// The program that `stress.ts` interrupts. It spends its time making and releasing resources, in the
// way that its argument names.
import { appendFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { type Context, defineCommand, parseAsString, runMain } from "../src/index.ts";
import { $, parallel, type StepContext, step } from "../src/script/index.ts";

const log = process.env.STRESS_LOG as string;
const note = (event: string) => appendFileSync(log, `${event}\n`);
/** Every process of a trial has this in its command line, since a daemon has no environment. */
const forever = `sleep ${process.env.STRESS_SECONDS}`;
const QUIET = { stdout: "ignore", stderr: "ignore" } as const;

type Resources = Pick<Context, "tempDir" | "spawn" | "defer" | "deferCommand">;

async function holdOneOfEach(
  { tempDir, spawn, defer, deferCommand }: Resources,
  id: string,
): Promise<void> {
  await Bun.write(`${await tempDir()}/file`, "data");
  spawn(["sh", "-c", `${forever} & ${forever}`], QUIET);
  deferCommand(["sh", "-c", 'echo "ran command $1" >> "$STRESS_LOG"', "sh", id]);
  note(`owed command ${id}`);
  defer(() => note(`ran defer ${id}`));
  note(`owed defer ${id}`);
}

/** Registers a rollback command, which is owed unless the work becomes whole. */
function undoable({ rollbackCommand }: Pick<Context, "rollbackCommand">, id: string): void {
  rollbackCommand(["sh", "-c", 'echo "ran rollback $1" >> "$STRESS_LOG"', "sh", id]);
  note(`pending rollback ${id}`);
}

/** Work that can be undone: steps in a row, nested, side by side and retried. */
async function release(id: string): Promise<void> {
  await step("first", async (context) => {
    for (const part of [1, 2, 3]) undoable(context, `${id}-first-${part}`);
    await Bun.write(`${await context.tempDir({ in: process.env.TMPDIR })}/file`, "data");
  });
  await $`sh -c true`;
  await parallel({
    quick: (context) => undoable(context, `${id}-quick`),
    nested: () =>
      step("inner", async (context) => {
        undoable(context, `${id}-inner`);
        await $`sh -c true | cat`;
      }),
  });
  const flaky = async ({ attempt, rollbackCommand }: StepContext) => {
    if (attempt > 1) return;
    // This attempt always fails, so its rollback is owed however the run ends.
    rollbackCommand(["sh", "-c", 'echo "ran command $1" >> "$STRESS_LOG"', "sh", `${id}-flaky`]);
    note(`owed command ${id}-flaky`);
    await $`sh -c false`;
  };
  await step("flaky", flaky, { retry: 1 });
  await Bun.sleep(5);
  note("whole");
}

const SCENARIOS: Record<
  string,
  (context: Context<unknown, unknown>, id: string) => Promise<unknown>
> = {
  plain: holdOneOfEach,
  async writers({ tempDir }) {
    const folder = await tempDir();
    const write = async (name: number) => {
      for (let count = 0; ; count++) {
        await Bun.write(`${folder}/${name}/${count % 9}`, "data").catch(() => {});
        await mkdir(`${folder}/a/${name}`, { recursive: true }).catch(() => {});
      }
    };
    for (const name of [0, 1]) write(name);
    await Bun.sleep(5);
  },
  daemons: ({ spawn }) => spawn(["sh", "-c", `setsid -f env -i ${forever}`], QUIET).exited,
  async all() {
    Bun.spawn(["sh", "-c", `setsid -f env -i ${forever}; ${forever}`], { ...QUIET, env: {} });
    Bun.$`sh -c ${forever}`.quiet().nothrow().then();
    await Bun.$`sh -c true`;
  },
  async nested({ spawn }, id) {
    const inner = spawn([process.execPath, import.meta.path, "plain", `inner-${id}`], QUIET);
    if (id.endsWith("1")) await inner.exited;
  },
  async undo(context, id) {
    // This cleanup gives a signal time to arrive after the work has succeeded.
    await holdOneOfEach(context, id);
    undoable(context, id);
    await release(id);
  },
  script: (_context, id) =>
    parallel({
      job: (context) =>
        step("hold", async () => {
          $`sh -c ${`setsid -f env -i ${forever} >/dev/null 2>&1; ${forever}`} | cat`.start();
          await holdOneOfEach(context, id);
        }),
      pipeline: () => $`echo a | sh -c ${`${forever} <&- >&- 2>&- & cat`} | cat`.text(),
      list: () => $`sh -c true; sh -c true | cat`,
    }),
};

const ROUNDS: Record<string, number> = { nested: 2, script: 2, undo: 1 };

const [, , scenario, name] = process.argv;
console.log("started");
/** With no `runMain`: commands and a job of the implicit run, between steps. */
async function bareScript(): Promise<void> {
  $`sh -c ${`setsid -f env -i ${forever} >/dev/null 2>&1; ${forever}`}`.start();
  for (let round = 0; round < 3; round++) {
    await $`sh -c true | cat`;
    await step("hold", (context) => holdOneOfEach(context, `${name}-${round}`));
  }
}

const command = defineCommand({
  meta: { name: "subject" },
  args: { words: parseAsString.positional().variadic() },
  shutdown: { children: scenario === "all" ? "all" : "own", grace: 50 },
  setup: () => note(`owed cleanup ${name}`),
  async run(context) {
    const rounds = ROUNDS[scenario as string] ?? 4;
    for (let round = 0; round < rounds && !context.signal.aborted; round++) {
      await SCENARIOS[scenario as string]?.(context, `${name}-${round}`);
      await Bun.sleep(1);
    }
  },
  cleanup: () => note(`ran cleanup ${name}`),
});

if (scenario === "bare") bareScript();
else if (scenario === "bare-undo") await release(name as string);
else await runMain(command);
// The writers would go on for ever.
if (scenario === "writers") process.exit();
