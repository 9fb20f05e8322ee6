import { describe, expect, test } from "bun:test";
import { banner } from "curtaincall/banner";
import { spawnTerminal } from "curtaincall/testing";
import slant from "figlet/fonts/Slant";
import { failure } from "../support/commands.ts";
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

describe("a banner", () => {
  test("is drawn in the default font, a named one, or one given as data", async () => {
    expect(await banner("I")).toBe("  ___\n |_ _|\n  | |\n  | |\n |___|");
    expect(await banner("I", { font: slant })).toContain("/___/");
    expect(await banner("I", { font: "slant" })).toBe(await banner("I", { font: slant }));
  });

  test("is plain when it is too wide, or the font lacks a letter", async () => {
    expect([await banner("Wide", { width: 10 }), await banner("A 日本")]).toEqual([
      "Wide",
      "A 日本",
    ]);
  });

  test("follows the terminal's width", async () => {
    const drawing = await command(
      'run: async () => console.log(await (await import("curtaincall/banner")).banner("Rather wide"))',
    );
    await using terminal = spawnTerminal(drawing, { columns: 30 });
    await terminal.exited;
    expect(terminal.text).toBe("Rather wide\n");
  });

  test("names an unknown font", async () => {
    expect(await failure(banner("x", { font: "Slnat" }))).toMatchObject({
      message: "unknown banner font 'Slnat'",
      hint: "did you mean 'Slant'?",
    });
  });
});
