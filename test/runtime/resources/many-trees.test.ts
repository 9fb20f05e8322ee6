import { expect, test } from "bun:test";
import { join } from "node:path";
import {
  BUN,
  guardsOf,
  isAlive,
  pidsIn,
  readOr,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

const STEPS = 120;

/** Adds a byte to the file `snapshots` each time that its process lists /proc. */
const counter = (cwd) => `const fs = process.getBuiltinModule("node:fs"), { readdirSync } = fs;
  fs.readdirSync = (path, ...rest) => {
    if (path === "/proc") fs.appendFileSync("${cwd}/snapshots", ".");
    return readdirSync(path, ...rest);
  };`;

/** Starts many steps side by side, and waits until each has noted a pid. */
async function startSteps(cwd, step, before) {
  const argv = await command(
    `run: () => parallel(Object.fromEntries(Array.from({ length: ${STEPS} }, (_, at) => [at, ${step}])))`,
    {
      before: `import { $, parallel } from "curtaincall/script"; ${before}`,
      options: "{ shutdown: { timeout: 50_000 } }",
    },
  );
  const it = start(argv, { cwd });
  await until(() => pidsIn(cwd).length === STEPS);
  await Bun.write(join(cwd, "snapshots"), "");
  return it;
}

const snapshotsIn = (cwd) => readOr(join(cwd, "snapshots")).length;

test.each([
  ["one process", "echo $$ >> pids; exec sleep 600"],
  ["a shell and its child", "sleep 600 & echo $! >> pids; wait"],
])("cancelled steps that each run %s share their snapshots", async (_name, script) => {
  const cwd = scratch();
  const step = `async ({ defer }) => { defer(() => Bun.write("cleaned/" + at, "")); await $\`sh -c \${"${script}"}\`; }`;
  const it = await startSteps(cwd, step, counter(cwd));
  it.child.kill();
  expect((await it.result).status).toBe(143);
  expect([...new Bun.Glob("cleaned/*").scanSync(cwd)]).toHaveLength(STEPS);
  expect(pidsIn(cwd).filter(isAlive)).toEqual([]);
  expect(snapshotsIn(cwd)).toBeWithin(1, STEPS / 2);
});

test("after kill -9, the guard ends many trees with few snapshots, and misses no late process", async () => {
  const cwd = scratch();
  await Bun.write(join(cwd, "counter.js"), counter(cwd));
  await Bun.write(join(cwd, "bun"), `#!/bin/sh\nexec ${BUN} --preload ${cwd}/counter.js "$@"`);
  await Bun.$`chmod +x ${cwd}/bun`;
  // Each tree starts one more process when it is asked to end.
  const script = "trap 'sleep 600 & echo $! >> pids; exit' TERM; sleep 600 & echo $! >> pids; wait";
  const it = await startSteps(
    cwd,
    `({ spawn }) => spawn(["sh", "-c", "${script}"]).exited`,
    `Object.defineProperty(process, "execPath", { value: "${cwd}/bun" });`,
  );
  it.child.kill("SIGKILL");
  await it.child.exited;
  await until(() => guardsOf(it.child.pid).length === 0);
  expect(pidsIn(cwd)).toHaveLength(2 * STEPS);
  expect(pidsIn(cwd).filter(isAlive)).toEqual([]);
  expect(snapshotsIn(cwd)).toBeWithin(1, STEPS / 2);
});
