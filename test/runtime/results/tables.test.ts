import { describe, expect, test } from "bun:test";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { z } from "zod";
import { app } from "../../support/commands.ts";
import { run } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

const printed = async (run, output = true, words = []) =>
  (await invoke(app({ run, output }), words)).stdout;

async function atTerminal(fields, columns = 80, shell = '"$@"') {
  const argv = ["sh", "-c", shell, "sh", ...(await command(fields))];
  await using terminal = spawnTerminal(argv, { columns });
  await terminal.exited;
  return terminal.text;
}
const listing = (rows) => `output: true, run: () => ${JSON.stringify(rows)}`;

describe("columns", () => {
  const rows = [
    { id: 1, title: "a", owner: { name: "Ann" } },
    { id: 2, title: "b", owner: null },
  ];
  const columns = [
    { header: "NAME", value: "title" },
    { header: "by", value: (row) => row.owner?.name },
    "id",
  ];

  test("choose, order and name a table's columns, and leave --json whole", async () => {
    expect(await printed(() => rows, { columns })).toBe(
      "NAME  by   id\na     Ann  1\nb          2\n",
    );
    expect(JSON.parse(await printed(() => rows, { columns }, ["--json"]))).toEqual(rows);
  });

  test("choose the fields of a single object", async () => {
    expect(await printed(() => rows[0], { columns })).toBe("NAME: a\nby: Ann\nid: 1\n");
  });

  test("give a stream one header, also when it yields pages of rows", async () => {
    function* pages() {
      yield* [[], rows[0], [], [rows[1]]];
    }
    expect(await printed(pages, { columns })).toBe("NAME\tby\tid\na\tAnn\t1\nb\t\t2\n");
  });

  test("can name a getter, and receive the row as run gave it", async () => {
    class Task {
      id = 4;
      get url() {
        return `/tasks/${this.id}`;
      }
    }
    const schema = z.array(z.object({ id: z.number().transform(String) }));
    const output = { schema, columns: ["url", { header: "next", value: ({ id }) => id + 1 }] };
    expect(await printed(() => [new Task()], output)).toBe("url       next\n/tasks/4  5\n");
  });

  test.each([
    [{ columns: [] }, "expected a list of columns"],
    [{ columns: "id" }, "expected a list of columns"],
    [{ columns: [{ header: "id" }] }, "a key, or { header, value }"],
    [{ columns: ["id"], text: String }, "either text or columns"],
  ])("%j is refused before the command runs", async (output, message) => {
    const result = await invoke(app({ run: () => console.log("ran"), output }));
    expect(result).toMatchObject({ stdout: "", stderr: expect.stringContaining(message) });
  });
});

describe("at a narrow terminal", () => {
  const title = "Make the nightly import survive a restart of the database";

  test.each([
    "7d1f3c52-90ab-4cde-8f01-23456789abc1",
    "deadbeefdeadbeefdeadbeefdeadbeefdeadbeef",
    "https://example.test/builds/2027/01/log",
    "/home/ann/My Documents/tax return 2026",
    "docs/meeting notes/first of the year.md",
    "https://example.test/日本語/日本語/日本語",
    "10.0.0.1:8080, 10.0.0.2:8080, 10.0.0.3:80",
  ])("%s stays whole, and the prose is cut", async (key) => {
    const [, row] = (await atTerminal(listing([{ title, key }]), 56)).split("\n");
    expect(row).toMatch(/^Make the.*… {2}/);
    expect(row).toEndWith(key);
  });

  test("ids that leave no room for a table are printed as records", async () => {
    const [id, parent] = [crypto.randomUUID(), crypto.randomUUID()];
    expect(await atTerminal(listing([{ id, parent }]), 50)).toBe(`id: ${id}\nparent: ${parent}\n`);
  });

  test("one very long URL overflows its own row only", async () => {
    const url = `https://example.test/${"a".repeat(200)}`;
    const rows = Array.from({ length: 9 }, (_, id) => ({ url: id < 8 ? "/a" : url, id }));
    const text = await atTerminal(listing(rows), 40);
    expect(text).toStartWith("url  id\n/a   0\n");
    expect(text.replaceAll("\n", "")).toContain(url);
  });
});

test("one very long cell does not pad the other rows", async () => {
  const long = "word ".repeat(4000).trim();
  const rows = Array.from({ length: 500 }, (_, at) => ({ text: at ? "short" : long, ok: true }));
  expect(await printed(() => rows)).toBe(
    `text   ok\n${long}  true\n${"short  true\n".repeat(499)}`,
  );
});

test("a stream's columns keep their places when its rows have different keys", async () => {
  function* rows() {
    yield* [
      { id: 1, name: "a" },
      { error: "late", id: 2 },
      { name: "c", id: 3, note: "new" },
    ];
  }
  expect(await printed(rows)).toBe("id\tname\n1\ta\n2\t\terror: late\n3\tc\t\tnote: new\n");
});

test("only a row's own keys count", async () => {
  const rows = [{ constructor: 1, n: 2 }, { n: 3 }];
  expect(await printed(() => rows)).toBe(
    `constructor  n\n1${" ".repeat(12)}2\n${" ".repeat(13)}3\n`,
  );
  expect(await printed(() => rows, { columns: ["n", "constructor"] })).toEndWith("\n3\n");
  expect(
    await printed(function* () {
      yield* rows;
    }),
  ).toBe("constructor\tn\n1\t2\n\t3\n");
});

test("toJSON is honoured in a result, a row, a stream and a nested value", async () => {
  const user = { name: "ann", password: "hunter2", toJSON: () => ({ name: "ann" }) };
  expect([
    await printed(() => user),
    await printed(() => [user]),
    await printed(function* () {
      yield user;
    }),
    await printed(() => ({ team: { lead: user }, price: { cents: 5, toJSON: () => "$0.05" } })),
  ]).toEqual([
    "name: ann\n",
    "name\nann\n",
    "name\nann\n",
    'team: { lead: { name: "ann" } }\nprice: $0.05\n',
  ]);
});

test("a cell that contains itself is still printed", async () => {
  const node = { id: 1 };
  node.self = node;
  expect(await printed(() => ({ node }))).toBe("node: { id: 1, self: [Circular] }\n");
});

test.each(["run: () => []", "*run() {}"])(
  "%s says on stderr that there are no results, but only at a terminal",
  async (hook) => {
    const fields = `output: true, ${hook}`;
    expect(await atTerminal(fields)).toBe("no results\n");
    expect(await atTerminal(fields, 80, '"$@" 2>/dev/null')).toBe("");
    expect(await atTerminal(fields, 80, '"$@" --json')).not.toContain("no results");
    expect(await run(await command(fields))).toEqual({ status: 0, stdout: "", stderr: "" });
  },
);

describe("rows that each have keys of their own", () => {
  const rows = (count) => Array.from({ length: count }, (_, at) => ({ id: at, [`key${at}`]: "x" }));
  function* streamed(count) {
    yield* rows(count);
  }

  test.each([
    ["a list", rows, /\n\nid: 999\nkey999: x\n$/],
    ["a stream", streamed, /\n999\t+key999: x\n$/],
  ])("grow in proportion to their number, in %s", async (_what, make, end) => {
    const [half, whole] = [await printed(() => make(500)), await printed(() => make(1000))];
    expect(whole.length / half.length).toBeLessThan(2.2);
    expect(whole).toMatch(end);
  });

  test("are still a table while they are few", async () => {
    expect(await printed(() => rows(2))).toBe("id  key0  key1\n0   x\n1         x\n");
  });
});

test("a column's function may colour its cell, and a field may not", async () => {
  const green = "\x1b[32mok\x1b[39m";
  const columns = [{ header: "own", value: () => `${green}\x1b[2J` }, "field"];
  const command = app({ run: () => [{ field: green }], output: { columns } });
  const { stdout } = await invoke(command, [], { env: { FORCE_COLOR: "1" } });
  expect(Bun.stripANSI(stdout)).toBe("own        field\nok\\x1b[2J  \\x1b[32mok\\x1b[39m\n");
  expect(stdout).toContain(green);
});
