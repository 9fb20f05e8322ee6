import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { compile, packedFolder } from "../support/packed.ts";
import { BUN, must, ROOT, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const argv = await command(
  `args: { rest: parseAsString.positional().optional() },
  run() { console.log(red("out")); console.warn(stderrColors.red("err")); }`,
  { before: 'import { colors, stderrColors } from "curtaincall/colors"; const { red } = colors;' },
);

test.each([
  ["", {}, ["out", "err"]],
  ["| cat", {}, ["err"]],
  ["2>&1 >/dev/tty | cat", {}, ["out"]],
  ["2>&1 | cat", { CI: "true" }, []],
  ["2>&1 | cat", { FORCE_COLOR: "1" }, ["out", "err"]],
  ["", { FORCE_COLOR: "0" }, []],
  ["", { NO_COLOR: "1" }, []],
  ["", { NO_COLOR: "" }, ["out", "err"]],
  ["", { TERM: "dumb" }, []],
  ["--no-color", { FORCE_COLOR: "1" }, []],
  ["--no-input -- --no-color", {}, ["out", "err"]],
])("at a terminal, 'app %s' with %j colours %j", async (tail, env, colored) => {
  await using terminal = spawnTerminal(["sh", "-c", `"$@" ${tail}`, "sh", ...argv], { env });
  await terminal.exited;
  expect(["out", "err"].filter((text) => terminal.output.includes(`\x1b[31m${text}`))).toEqual(
    colored,
  );
  expect(terminal.output.includes("\x1b")).toBe(colored.length > 0);
});

/** A program that prints in colour through the kit, and then asks picocolors for its own decision. */
const beside = (kit, library, between = "") => `import { stderrColors } from ${JSON.stringify(kit)};
  const variables = JSON.stringify(process.env);
  console.warn(stderrColors.red("kit"), "same env:", variables === JSON.stringify(process.env));
  ${between}
  console.warn("own:", (await import(${JSON.stringify(library)})).default.isColorSupported);`;

const packedFile = async (between) =>
  join(
    await packedFolder({ "app.ts": beside("curtaincall/colors", "picocolors", between) }),
    "app.ts",
  );
const sourceFile = (between) => {
  const paths = ["src/colors/index.ts", "node_modules/picocolors"].map((path) => join(ROOT, path));
  return join(scratch({ "app.ts": beside(...paths, between) }), "app.ts");
};

async function bundle(file) {
  const output = join(scratch(), "app.js");
  await must([BUN, "build", "--target=bun", file, "--outfile", output]);
  return output;
}

async function outputOf(program, tail, env = {}) {
  await using terminal = spawnTerminal(["sh", "-c", `"$@" ${tail}`, "sh", ...program], { env });
  await terminal.exited;
  expect(terminal.output).toContain("\x1b[31mkit");
  return terminal.text;
}

describe("the program's own picocolors", () => {
  test.each([
    ["the source", () => [BUN, sourceFile()]],
    ["a bundle of the source", async () => [BUN, await bundle(sourceFile())]],
    ["the tarball", async () => [BUN, await packedFile()]],
    ["a bundle of the tarball", async () => [BUN, await bundle(await packedFile())]],
    ["a binary", async () => [await compile(await packedFile())]],
  ])("decides as it would without the kit, from %s", async (_name, make) => {
    const program = await make();
    for (const [tail, env, own] of [
      ["", {}, true],
      ["| cat", {}, false],
      ["| cat", { NO_COLOR: "" }, false],
      ["| cat", { CI: "true" }, true],
      ["| cat", { FORCE_COLOR: "3" }, true],
      ["--color | cat", {}, true],
    ]) {
      expect(await outputOf(program, tail, env), tail).toBe(`kit same env: true\nown: ${own}\n`);
    }
  });

  test.each([
    ["the source", sourceFile],
    ["the tarball", packedFile],
  ])("sees a variable that was set after the kit used colour, from %s", async (_name, make) => {
    const file = await make('process.env.NO_COLOR = "1";');
    expect(await outputOf([BUN, file], "")).toContain("own: false");
  });
});
