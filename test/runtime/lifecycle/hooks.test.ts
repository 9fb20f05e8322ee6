import { expect, test } from "bun:test";
import { existsSync, statSync } from "node:fs";
import { CliError, parseAsString, routeAndRun } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, failure } from "../../support/commands.ts";
import { until, withoutPlaces } from "../../support/processes.ts";

const forever = () => new Promise(() => {});

/** A root and a leaf whose hooks note their calls. The one named `failing` throws. */
function traced(...failing) {
  const calls = [];
  const hook = (name, then) => async (context) => {
    then?.(context);
    calls.push(name);
    if (failing.includes(name)) throw new Error(name);
  };
  const level = (name, more) =>
    app({
      meta: { name },
      setup: hook(`${name} setup`, ({ defer }) => [
        defer(hook(`${name} first`)),
        defer(hook(`${name} second`)),
      ]),
      run: hook(`${name} run`),
      cleanup: hook(`${name} cleanup`),
      onError: (error) => calls.push(`${name} onError: ${error.message}`),
      ...more,
    });
  return { calls, root: level("root", { commands: { leaf: level("leaf") } }) };
}
const released = (name) => [`${name} cleanup`, `${name} second`, `${name} first`];
const WHOLE = ["root setup", "leaf setup", "leaf run", ...released("leaf"), ...released("root")];

test.each([
  [[], WHOLE, ""],
  [["leaf run"], [...WHOLE, "leaf onError: leaf run"], ""],
  [["root setup"], ["root setup", ...released("root"), "root onError: root setup"], ""],
  [["leaf second"], [...WHOLE, "leaf onError: leaf second"], ""],
  [
    ["leaf run", "leaf cleanup", "root first"],
    [...WHOLE, "leaf onError: leaf run"],
    "error: leaf cleanup\nerror: root first\n",
  ],
])("when %j throw, the hooks run in order", async (failing, expected, stderr) => {
  const { calls, root } = traced(...failing);
  expect(withoutPlaces(await invoke(root, ["leaf"]))).toMatchObject({
    exitCode: failing.length ? 1 : 0,
    stderr,
  });
  expect(calls).toEqual(expected);
});

test("a usage error runs no hook, not even onError", async () => {
  const { calls, root } = traced();
  expect([(await invoke(root, ["leaf", "--nope"])).exitCode, calls]).toEqual([2, []]);
});

test("routeAndRun cleans up, rejects even after onError, and listens for nothing", async () => {
  const { calls, root } = traced("leaf run");
  expect((await failure(routeAndRun(root, ["leaf"]))).message).toBe("leaf run");
  expect(calls).toContain("root first");
  const look = () => [
    process.exit,
    ...["SIGINT", "uncaughtException"].map((event) => process.listenerCount(event)),
  ];
  const before = look();
  await routeAndRun(app({ run: () => expect(look()).toEqual(before), cleanup() {} }), []);
});

test("under routeAndRun, exit(0) resolves and another status rejects", async () => {
  await routeAndRun(app({ run: ({ exit }) => exit(0) }), []);
  expect(await failure(routeAndRun(app({ run: ({ exit }) => exit(3) }), []))).toMatchObject({
    code: "EXIT",
    exitCode: 3,
  });
});

test("state is merged and shared, but an ancestor keeps a key that a descendant replaces", async () => {
  const seen = [];
  const note = ({ state }) => seen.push({ ...state });
  const tree = (own) =>
    app({
      setup: () => ({ db: "root" }),
      cleanup: note,
      commands: { leaf: app({ setup: () => own, run: note }) },
    });
  await routeAndRun(tree({ more: 1 }), ["leaf"]);
  await routeAndRun(tree({ db: "leaf" }), ["leaf"]);
  expect(seen).toEqual([
    { db: "root", more: 1 },
    { db: "root", more: 1 },
    { db: "leaf" },
    { db: "root" },
  ]);
});

test("each command's hooks get its own args and the global ones", async () => {
  const seen = [];
  const note = ({ args }) => void seen.push(args);
  const args = {
    own: parseAsString,
    shared: parseAsString.global(),
    file: parseAsString.positional(),
  };
  await routeAndRun(
    app({
      args,
      setup: note,
      commands: { leaf: app({ args: { own: parseAsString }, run: note }) },
    }),
    ["--own=1", "leaf", "--own=2", "--shared=3"],
  );
  expect(seen).toEqual([
    { own: "1", shared: "3", file: null },
    { own: "2", shared: "3" },
  ]);
});

test("use returns its resource, disposes of it, and refuses what it cannot dispose of", async () => {
  const calls = [];
  const resource = { [Symbol.dispose]: () => calls.push("disposed") };
  const { stderr } = await invoke(
    app({ run: ({ use }) => [calls.push(use(resource) === resource, use(null)), use({})] }),
  );
  expect([calls, stderr]).toEqual([
    [true, null, "disposed"],
    expect.stringContaining("needs a disposable"),
  ]);
});

test("a temporary folder is private, and gone afterwards", async () => {
  let [folder, mode] = [];
  await routeAndRun(
    app({
      async run({ tempDir }) {
        folder = await tempDir();
        mode = statSync(folder).mode & 0o777;
      },
    }),
    [],
  );
  expect([mode, existsSync(folder)]).toEqual([0o700, false]);
});

test("something deferred late is released at once", async () => {
  let late = null;
  await routeAndRun(
    app({
      run(context) {
        late = context;
      },
    }),
    [],
  );
  const calls = [];
  late.defer(() => calls.push("now"));
  expect(calls).toEqual(["now"]);
  const folder = await late.tempDir();
  await until(() => !existsSync(folder));
});

test("an interrupted hook gets to unwind before cleanup, and no later hook starts", async () => {
  const running = invoke(
    app({
      async setup({ signal }) {
        console.log("ready");
        await new Promise((resolve) => signal.addEventListener("abort", resolve));
        await Bun.sleep(1);
        console.log("unwound");
        return { late: true };
      },
      run: () => console.log("ran"),
      cleanup: ({ outcome, state }) => console.log(outcome.signal, state.late),
      onError: () => console.log("onError"),
    }),
    [],
    { shutdown: { grace: Infinity } },
  );
  await running.waitFor("ready");
  running.signal("SIGTERM");
  expect(await running).toMatchObject({
    exitCode: 143,
    stdout: "ready\nunwound\nSIGTERM true\n",
    stderr: "",
  });
});

test("an uninterrupted cleanup has no deadline", async () => {
  const cleanup = () => Bun.sleep(30).then(() => console.log("done"));
  expect(await invoke(app({ cleanup }), [], { shutdown: { timeout: 0 } })).toMatchObject({
    exitCode: 0,
    stdout: "done\n",
    stderr: "",
  });
});

test("a cleanup that waits on a timer that crashed is given up on", async () => {
  const cleanup = () => setTimeout(() => JSON.parse("{")) && forever();
  expect(await invoke(app({ cleanup }), [], { shutdown: { timeout: 0 } })).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining("gave up"),
  });
});

const broke = () => Promise.reject(new CliError("broke", { exitCode: 4 }));
const setStatus = (code) => () => {
  process.exitCode = code;
};

test.each([
  ["onError keeps the status", { run: broke, onError() {} }, 4, ""],
  ["exit(256) is no success", { run: ({ exit }) => exit(256) }, 1, ""],
  [
    "an error while an exit unwinds is reported",
    { run: ({ exit }) => Promise.try(exit, 0).catch(broke) },
    4,
    "error: broke\n",
  ],
  ["onError may set it", { run: broke, onError: setStatus(9) }, 9, ""],
  ["onError may exit", { run: broke, onError: () => process.exit(0) }, 0, ""],
  [
    "onError cannot excuse a failed cleanup too",
    { run: broke, cleanup: () => Promise.reject("dirty"), onError: setStatus(0) },
    1,
    "error: dirty\n",
  ],
  [
    "an onError that throws hides nothing",
    { run: broke, onError: () => Promise.reject("worse") },
    4,
    "error: broke\nerror: worse\n",
  ],
  [
    "a rethrow is reported once",
    { run: broke, onError: (error) => Promise.reject(error) },
    4,
    "error: broke\n",
  ],
  [
    "exit(0) in cleanup hides no failure",
    { run: broke, cleanup: ({ exit }) => exit(0) },
    4,
    "error: broke\n",
  ],
  [
    "a failed cleanup spoils exit(0)",
    { run: ({ exit }) => exit(0), cleanup: broke },
    4,
    "error: broke\n",
  ],
  [
    "a caught exit still ends the run",
    { run: ({ exit }) => Promise.try(exit, 3).catch(() => exit(1)) },
    3,
    "",
  ],
  [
    "a status that would wrap to 0 is 1",
    { run: () => Promise.reject(new CliError("x", { exitCode: 256 })) },
    1,
    "error: x\n",
  ],
])("%s", async (_title, hooks, exitCode, stderr) => {
  expect(await invoke(app(hooks))).toMatchObject({ exitCode, stderr });
});

test("cleanup after a crash has a deadline, since what it awaits may never come", async () => {
  const run = () => setTimeout(() => JSON.parse("{")) && forever();
  const { exitCode, stderr } = await invoke(app({ run, cleanup: forever }), [], {
    shutdown: { grace: 0, timeout: 0 },
  });
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/gave up.*error: JSON/s)]);
});

test("state that is an instance of a class keeps its methods", async () => {
  const leaf = app({
    setup: () => new Map([["a", 2]]),
    run: ({ state }) => console.log(state.db, state.get("a")),
  });
  expect(
    (await invoke(app({ setup: () => ({ db: 1 }), commands: { leaf } }), ["leaf"])).stdout,
  ).toBe("1 2\n");
});
