import { expect, test } from "bun:test";
import { join } from "node:path";
import { compile } from "../../support/packed.ts";
import { BUN, must, ROOT, run, scratch } from "../../support/processes.ts";
import { program } from "../../support/programs.ts";

// Bun drops a `--` that directly follows the script's name.

const DEFINE = `const show = (args) => defineCommand({ meta: { name: "app" }, args, run: ({ args }) => console.log(JSON.stringify(args)) });
  const first = parseAsString.positional().optional();
  const command = show({ first, rest: parseAsString.rest() });`;
const print = async (argv, ...words) => JSON.parse(await must([...argv, ...words]));

test.each(["runMain", "routeAndRun", "runCommand"])(
  "under %s, rest gets its words",
  async (start) => {
    const argv = await program(`${DEFINE} await ${start}(command);`);
    for (const rest of [["a"], ["--help", "--no-input"], ["--", "-x"], ["", "é \n"], []]) {
      expect(await print(argv, "--", ...rest)).toEqual({ first: null, rest });
    }
    expect(await print(argv, "a")).toEqual({ first: "a", rest: [] });
    expect(await print(argv, "a", "--", "b")).toEqual({ first: "a", rest: ["b"] });
  },
);

test("a -- that is Bun's own is not taken for the program's, nor is one counted twice", async () => {
  const [, file] = await program(`${DEFINE} await runMain(command);`);
  expect(await print([BUN, "run", "--", file], "a")).toEqual({ first: "a", rest: [] });
  expect(await print([BUN, "--smol", "run", file], "--", "a")).toEqual({
    first: null,
    rest: ["a"],
  });
  expect(await print([await compile(file)], "--", "a")).toEqual({ first: null, rest: ["a"] });
});

test("a lazy default command's rest gets them too, and a subcommand is still reached", async () => {
  const argv = await program(`${DEFINE}
    const commands = { main: async () => command, other: show({ first }) };
    await runMain(defineCommand({ meta: { name: "app" }, commands, defaultCommand: "main" }));`);
  expect(await print(argv, "--", "a")).toEqual({ first: null, rest: ["a"] });
  expect(await print(argv, "--", "-x")).toEqual({ first: null, rest: ["-x"] });
  expect(await print(argv, "--", "other", "a")).toEqual({ first: "a" });
});

test("a command with no rest, and words that the program gave, are read as they arrive", async () => {
  const plain = await program(`${DEFINE} await runMain(show({ first }));`);
  expect((await run([...plain, "--", "--help"])).stdout).toContain("USAGE");
  const given = await program(`${DEFINE} await runMain(command, { argv: process.argv.slice(2) });`);
  expect(await print(given, "--", "a")).toEqual({ first: "a", rest: [] });
});

test("where there is no /proc, ps tells", async () => {
  const source = `import { psShowsMoreDashes } from ${JSON.stringify(join(ROOT, "src/core/argv/dropped.ts"))};
    console.log(await psShowsMoreDashes());`;
  const file = join(scratch({ "app.ts": source }), "app.ts");
  expect(await print([BUN, file], "--", "a", "--")).toBe(true);
  expect(await print([BUN, file], "a", "--", "b -- c")).toBe(false);
  expect(await print([BUN, file], "a\n-- b")).toBe(false);
  expect(await print([BUN, "--", file], "a")).toBe(false);
});
