import { describe, expect, test } from "bun:test";
import { banner } from "curtaincall/banner";
import { spawnTerminal } from "curtaincall/testing";
import slant from "figlet/fonts/Slant";
import { failure } from "../support/commands.ts";
import { command } from "../support/programs.ts";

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
