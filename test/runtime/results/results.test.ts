import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { CliError, parseAsBoolean, parseAsPort, parseAsString, routeAndRun } from "curtaincall";
import { describeCommand, renderMarkdown, renderSkill } from "curtaincall/docs";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { z } from "zod";
import { COMPILER_OPTIONS } from "../../../src/cli/starter.ts";
import { app } from "../../support/commands.ts";
import { packedFolder } from "../../support/packed.ts";
import { BUN, must, ROOT, run, scratch, start } from "../../support/processes.ts";
import { command, WAIT } from "../../support/programs.ts";

const giving = (value, words = [], output = true) =>
  invoke(app({ run: () => value, output }), words);
const errorOf = ({ stderr }) => JSON.parse(stderr.trimEnd().split("\n").at(-1)).error;
const ROWS = [
  { id: 1, title: "水をやる", tags: ["a", "b"] },
  { id: 20, title: "x\x1b[2J\ny", due: new Date(0) },
];

test.each([
  [
    ROWS,
    "id  title        tags  due\n1   水をやる     a, b\n20  x\\x1b[2J\\ny        1970-01-01T00:00:00.000Z\n",
  ],
  [
    { name: "a\tb", size: 10n, inner: { a: 1 }, none: null },
    "name: a\\tb\nsize: 10\ninner: { a: 1 }\nnone:\n",
  ],
  ["as it\tis", "as it\tis\n"],
  [["a", 2], "a\n2\n"],
  [0, "0\n"],
  [[], ""],
  [undefined, ""],
])("the default text of result %#", async (value, stdout) => {
  expect(await giving(value)).toMatchObject({ exitCode: 0, stdout, result: value });
});

test("a table fits the terminal by display width, and is uncut in a pipe", async () => {
  const argv = await command(
    'output: true, run: () => [{ id: 1, title: "日本語".repeat(20), state: "open" }]',
  );
  await using terminal = spawnTerminal(argv, { columns: 31 });
  await terminal.exited;
  expect(terminal.text).toBe("id  title                 state\n1   日本語日本語日本語…   open\n");
  expect(await must(argv, { env: { COLUMNS: "31" } })).toContain("日本語".repeat(20));
});

test("without output, a returned value is ignored and there is no --json", async () => {
  expect(await giving("x", [], false)).toMatchObject({ stdout: "", result: undefined });
  expect((await giving("x", ["--json"], false)).exitCode).toBe(2);
});

const circular = { list: [] };
circular.list.push(circular);

test("values that JSON lacks have a stated form", async () => {
  const shared = { n: 1 };
  const value = {
    date: new Date(0),
    big: 2n ** 70n,
    map: new Map([
      ["a", new Set([1])],
      [2, null],
    ]),
    error: new CliError("no"),
    url: new URL("http://localhost/"),
    bytes: Buffer.from("hi"),
    absent: undefined,
    holes: [undefined],
    twice: [shared, shared],
  };
  expect(JSON.parse((await giving(value, ["--json"])).stdout)).toEqual({
    date: "1970-01-01T00:00:00.000Z",
    big: "1180591620717411303424",
    map: { a: [1], 2: null },
    error: { name: "CliError", message: "no", code: "CLI_ERROR" },
    url: "http://localhost/",
    bytes: "aGk=",
    holes: [null],
    twice: [shared, shared],
  });
  expect((await giving(undefined, ["--json"])).stdout).toBe("null\n");
});

test.each([
  [{ a: [1, Number.NaN] }, "result.a[1] has no JSON form: it is NaN"],
  [{ f() {} }, "result.f has no JSON form: it is a function"],
  [[Promise.resolve()], "result[0] has no JSON form: it is a Promise"],
  [new Date("never"), "result has no JSON form: it is Invalid Date"],
  [new Map([[{}, 1]]), "result has no JSON form: it is a Map"],
  [circular, "result.list[0] has no JSON form: it is circular"],
])("result %# has none, which is an error and no half document", async (value, message) => {
  const result = await giving(value, ["--json"]);
  expect([result.exitCode, result.stdout, errorOf(result)]).toEqual([
    1,
    "",
    { code: "INVALID_RESULT", message, hint: null, issues: [] },
  ]);
});

test("a schema checks the result, and decides what is printed", async () => {
  const schema = z.object({ id: z.number() });
  expect((await giving({ id: 1, password: "x" }, ["--json"], { schema })).stdout).toBe(
    '{"id":1}\n',
  );
  expect(errorOf(await giving({ id: "1" }, ["--json"], { schema })).message).toStartWith(
    "the result does not match its schema: id: ",
  );
});

const WRITERS = {
  console: 'console.log("noise")',
  "console.write": 'console.write("noise")',
  "process.stdout": 'process.stdout.write("noise")',
  "Bun.write": 'await Bun.write(Bun.stdout, "noise")',
  "Bun.$": "await Bun.$`echo noise`",
  $: 'await (await import("curtaincall/script")).$`echo noise | cat`',
  spawn: 'await spawn(["echo", "noise"]).exited',
  "node:child_process":
    'require("node:child_process").execSync("echo noise", { stdio: "inherit" })',
};

describe.each([[{}], [{ BUN_JSC_useJIT: "0" }]])(
  "with the variables %j, under --json stdout holds only the result",
  (env) => {
    test.each(Object.entries(WRITERS))(
      "although %s writes from every hook",
      async (_name, code) => {
        const hook = (name, end = "") => `async ${name}({ spawn }) { ${code}; ${end} }`;
        const argv = await command(
          `output: true, ${hook("setup")}, ${hook("run", "return { ok: true };")}, ${hook("cleanup")}`,
          {
            before: "process.stdout.isTTY;",
            after: 'console.log("late");',
          },
        );
        const { status, stdout, stderr } = await run([...argv, "--json"], { env });
        expect([status, stdout, stderr.match(/noise|late/g)]).toEqual([
          0,
          '{"ok":true}\n',
          ["noise", "noise", "noise", "late"],
        ]);
      },
    );
  },
);

test("invoke keeps stdout for the result too", async () => {
  const run = async ({ spawn }) =>
    [
      console.log("a"),
      await spawn(["echo", "b"]).exited,
      await routeAndRun(app({ run: () => "c", output: true }), []),
    ].length;
  const result = await invoke(app({ run, output: true }), ["--json"]);
  expect([result.stdout, result.stderr.split("\n").sort()]).toEqual(["3\n", ["", "a", "b", "c"]]);
});

describe("a failure under --json ends stderr with the error", () => {
  const args = {
    port: parseAsPort,
    token: parseAsString.secret(),
    name: parseAsString.withPrompt("Name?").withDefault("x"),
  };
  const failing = (fields, ...words) =>
    invoke(app({ args, output: true, ...fields }), ["--json", ...words], { answers: [] });

  test("a usage error, with every problem", async () => {
    const result = await failing({}, "--port=x", "--prot");
    expect([result.exitCode, result.stdout]).toEqual([2, ""]);
    expect(errorOf(result)).toMatchObject({
      code: "UNKNOWN_OPTION",
      hint: "did you mean '--port'?",
      issues: [{ code: "UNKNOWN_OPTION" }, { code: "INVALID_VALUE", key: "port" }],
    });
  });

  test("a throw, with secrets masked, even if onError replaces the report", async () => {
    const result = await failing(
      {
        run: ({ args }) => Promise.reject(new Error(`401\n${args.token}`)),
        onError: () => process.stderr.write("no line end"),
      },
      "--token=s3cret",
    );
    expect([result.exitCode, errorOf(result)]).toEqual([
      1,
      { code: "UNEXPECTED", message: "401\n***", hint: null, issues: [] },
    ]);
  });

  test("a failed cleanup, which holds back the result", async () => {
    const result = await failing({
      run: () => 1,
      cleanup: () => Promise.reject(new CliError("stuck", { exitCode: 3, hint: "look" })),
    });
    expect([result.exitCode, result.stdout, errorOf(result)]).toEqual([
      3,
      "",
      { code: "CLI_ERROR", message: "stuck", hint: "look", issues: [] },
    ]);
  });

  test("an exit", async () => {
    expect(errorOf(await failing({ run: ({ exit }) => exit(4) }))).toMatchObject({
      code: "EXIT",
      message: "exit 4",
    });
  });

  test("a signal, although there is nothing to clean up", async () => {
    const it = start([...(await command(`output: true, async run() { ${WAIT} }`)), "--json"]);
    await it.seen("ready");
    it.child.kill();
    const result = await it.result;
    expect([result.status, result.stdout, errorOf(result).code, errorOf(result).message]).toEqual([
      143,
      "",
      "CANCELLED",
      "SIGTERM",
    ]);
  });
});

test("--json may stand before the command's name, and an author's own flag wins", async () => {
  const list = app({ run: () => [1], output: true });
  expect((await invoke(app({ commands: { list } }), ["--json", "list"])).stdout).toBe("[1]\n");
  const own = app({
    args: { json: parseAsBoolean },
    run: ({ args }) => `own ${args.json}`,
    output: true,
  });
  expect((await invoke(own, ["--json"])).stdout).toBe("own true\n");
});

describe("a stream", () => {
  async function* run() {
    yield { id: 1, name: "a" };
    yield { id: 2, name: "b\tc" };
  }

  test.each([
    [true, [], "id\tname\n1\ta\n2\tb\\tc\n"],
    [{ text: ({ id }) => `#${id}` }, [], "#1\n#2\n"],
    [true, ["--json"], '{"id":1,"name":"a"}\n{"id":2,"name":"b\\tc"}\n'],
  ])("with output %j and %j prints each item", async (output, words, stdout) => {
    expect(await invoke(app({ run, output }), words)).toMatchObject({
      stdout,
      result: [{ id: 1 }, { id: 2 }],
    });
  });

  const endless = (count) =>
    command(`output: true, async *run() { let n = 0;
    try { for (; n < ${count}; n++) { if (n === 10) console.warn("ready"); yield { n, text: "x".repeat(80) }; } }
    finally { console.warn("ended", n, process.resourceUsage().maxRSS < 200_000); } }`);

  test.each([[[]], [["--json"]]])(
    "with %j ends its generator when the reader leaves",
    async (words) => {
      const it = start([
        "bash",
        "-o",
        "pipefail",
        "-c",
        '"$@" | head -1',
        "bash",
        ...(await endless(Infinity)),
        ...words,
      ]);
      expect(await it.result).toMatchObject({
        status: 141,
        stderr: expect.stringMatching(/ended \d+ true\n$/),
      });
    },
  );

  test("of a million items reaches a reader that starts late, in constant memory", async () => {
    const cwd = scratch();
    const script = '"$@" | { until test -e go; do sleep 0.01; done; wc -l; }';
    const it = start(["sh", "-c", script, "sh", ...(await endless(1e6)), "--json"], { cwd });
    await it.seen("ready");
    await Bun.write(join(cwd, "go"), "");
    const { stdout, stderr } = await it.result;
    expect([Number(stdout), stderr]).toEqual([1e6, "ready\nended 1000000 true\n"]);
  });

  test("waits for a reader that does not read, and can be interrupted meanwhile", async () => {
    const cwd = scratch();
    const script = 'mkfifo pipe; exec 3<>pipe; exec "$@" >pipe';
    const argv = await command(`output: true, async *run() { let n = 0, seen = -1;
      setInterval(() => { if (n === seen) console.warn("stalled", n < 1000); seen = n; }, 20);
      for (;; n++) yield "x".repeat(1000); }, cleanup: () => console.warn("cleaned")`);
    const it = start(["sh", "-c", script, "sh", ...argv, "--json"], { cwd });
    await it.seen("stalled true");
    it.child.kill();
    expect(await it.result).toMatchObject({
      status: 143,
      stderr: expect.stringContaining("cleaned"),
    });
  });
});

describe("a command that destroys", () => {
  const wipe = (more) =>
    app({
      meta: { name: "wipe", effect: "destroy" },
      setup: () => console.log("setup"),
      output: true,
      ...more,
    });

  test.each([
    [[], undefined, 2, ""],
    [["--yes"], undefined, 0, "setup\n"],
    [[], [true], 0, "setup\n"],
    [[], [false], 130, ""],
    [["--json"], [true], 2, ""],
  ])("with %j and the answers %j gives %d", async (words, answers, exitCode, stdout) => {
    expect(await invoke(wipe(), words, { answers })).toMatchObject({ exitCode, stdout });
  });

  test("says how to go ahead where nobody can be asked", async () => {
    expect((await invoke(wipe())).stderr).toStartWith(
      "error: 'wipe' cannot be undone, and nobody can be asked\n  pass --yes to go ahead\n",
    );
  });

  test("takes the author's own --yes, but not its default, nor the --yes of a run around it", async () => {
    const args = { yes: parseAsBoolean.withAlias("y").withDefault(true) };
    const outer = wipe({ run: () => routeAndRun(wipe(), []) });
    const statuses = [
      await invoke(wipe({ args }), ["-y"]),
      await invoke(wipe({ args })),
      await invoke(outer, ["--yes"]),
    ];
    expect(statuses.map(({ exitCode }) => exitCode)).toEqual([0, 2, 2]);
  });

  test("takes Enter at a real terminal as no", async () => {
    const cwd = scratch();
    await using terminal = spawnTerminal(
      await command('meta: { name: "wipe", effect: "destroy" }, run: () => Bun.write("wiped", "")'),
      { cwd },
    );
    await terminal.waitFor("Go ahead?");
    terminal.press("enter");
    expect([await terminal.exited, existsSync(join(cwd, "wiped"))]).toEqual([130, false]);
  });
});

test("help, the docs and the skill show effects and outputs", async () => {
  const list = app({
    meta: { name: "list", effect: "read" },
    async *run() {},
    output: { schema: z.object({ id: z.number() }) },
  });
  const wipe = app({ meta: { name: "wipe", effect: "destroy" } });
  const root = app({
    meta: { name: "My_App", description: "Tasks: ---\nmore" },
    commands: { list, wipe },
  });
  expect((await invoke(root, ["list", "-h"])).stdout).toMatch(
    /\(only reads\).*--json +Print the result as JSON/s,
  );
  expect((await invoke(root, ["-h"])).stdout).toMatch(/wipe +\(cannot be undone\)/);
  expect(await describeCommand(root)).toMatchObject({
    schemaVersion: 1,
    effect: null,
    output: null,
    commands: [
      { effect: "read", output: { stream: true, schema: { required: ["id"] } } },
      { effect: "destroy", output: null },
    ],
  });
  expect(await renderMarkdown(root)).toContain(
    "(only reads) (prints a line of JSON for each item with --json)",
  );
  const [, front, body] = /^---\n(.*?)\n---\n(.*)$/s.exec(await renderSkill(root));
  expect(Bun.YAML.parse(front)).toEqual({
    name: "my-app",
    description: "Tasks: ---. Use this when running the My_App command.",
  });
  expect(body).toMatch(/Ask the user before.*"required":\["id"\].*--yes/s);
  expect(
    await must([BUN, "src/cli/main.ts", "docs", "examples/tasks/cli.ts", "--format", "skill"]),
  ).toStartWith('---\nname: "tasks"');
});

test("a generator need not be async", async () => {
  function* run() {
    yield 1;
  }
  expect((await invoke(app({ run, output: true }), ["--json"])).stdout).toBe("1\n");
});

test("an unknown or misplaced effect or schema is a mistake in the definition", () => {
  expect(() => app({ effect: "destroy" })).toThrow("it belongs in meta");
  expect(() => app({ output: z.string() })).toThrow("a schema goes in output: { schema }");
  expect(() => app({ meta: { name: "a", effect: "delete" } })).toThrow(
    'expected "read", "write" or "destroy"',
  );
});

test.each(["typescript", "typescript-5"])(
  "with %s, text and schema are typed from run",
  async (compiler) => {
    const cwd = await packedFolder({
      "types.ts": `import { defineCommand, parseAsString, renderHelp, runMain } from "curtaincall";
    import { z } from "zod";
    const meta = { name: "a" };
    const schema = z.object({ id: z.number(), state: z.enum(["open", "done"]), note: z.string().nullable() });
    const base = defineCommand({ meta, args: { s: parseAsString.global() }, setup: () => ({ n: 1 }) });
    await runMain(defineCommand({ meta, parent: base, run: async ({ state, args }) => [state.n, args.s?.length ?? 0], output: { text: (all) => all.map((n) => n.toFixed()).join() } }));
    defineCommand({ meta, async *run({ signal }) { yield { signal }; }, output: { text: (item) => \`\${item.signal.aborted}\` } });
    defineCommand({ meta, run: () => ({ id: 1, state: "open", note: null }), output: { schema, text: ({ id }) => id.toFixed() } });
    defineCommand({ meta, async *run() { yield { id: 1, state: "open" as const, note: "" }; }, output: { schema } });
    defineCommand({ meta, run: async () => [{ at: new Date(), any: 1 as unknown }], output: { schema: z.array(z.object({ at: z.date(), any: z.unknown() })) } });
    defineCommand({ ...base, output: true, run: ({ state }) => state.n });
    const self = defineCommand({ meta, run() { console.log(renderHelp(self)); } });
    // @ts-expect-error: a number has no length
    defineCommand({ meta, run: ({ args }) => [args].length, output: { text: (n) => \`\${n.length}\` } });
    // @ts-expect-error: the schema wants a number
    defineCommand({ meta, run: () => ({ id: "1", state: "open", note: null }), output: { schema } });
    // @ts-expect-error: there is no such effect
    defineCommand({ meta: { name: "a", effect: "delete" } });`,
    });
    await Bun.write(
      join(cwd, "tsconfig.json"),
      JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
    );
    const tsc = join(ROOT, "node_modules", compiler, "bin/tsc");
    expect(await run([BUN, tsc, "-p", "."], { cwd })).toEqual({
      status: 0,
      stdout: "",
      stderr: "",
    });
  },
);
