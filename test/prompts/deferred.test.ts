import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { settings } from "@clack/prompts";
import { DEFAULT_SETTINGS } from "../../src/prompts/clack/choose.ts";
import { emulate } from "../runtime/terminal/emulator.ts";
import { packedFolder } from "../support/packed.ts";
import { BUN, must } from "../support/processes.ts";
import { program } from "../support/programs.ts";

const both = (script) =>
  program(
    `import * as ours from "curtaincall/prompts"; import * as clack from "@clack/prompts"; ${script}`,
  );

test.each(["xterm", "linux"])("with TERM=%s, every constant is clack's", async (TERM) => {
  const argv = await both(`await 0;
    const names = Object.keys(clack).filter((name) => /^[A-Z]|^unicode$|^settings$/.test(name));
    const view = (value) => (typeof value === "object" ? JSON.stringify(value) : value);
    console.log(names.length, names.filter((name) => view(ours[name]) !== view(clack[name])));`);
  expect(await must(argv, { env: { TERM } })).toBe("30 []\n");
});

test("settings are clack's own, however they are changed", async () => {
  const argv = await both(`ours.settings.withGuide = false; ours.settings.messages.cancel = "a";
    ours.updateSettings({ messages: { error: "b" } }); clack.settings.aliases.set("w", "up");
    console.log(clack.settings.withGuide, Object.values(clack.settings.messages).join(), { ...ours.settings }.aliases.get("w"));`);
  expect(await must(argv)).toBe("false a,b up\n");
});

test("isCancel knows the symbol from before clack was loaded, and clack's own", async () => {
  const argv = await program(`import { CANCEL_SYMBOL, isCancel } from "curtaincall/prompts";
    const early = CANCEL_SYMBOL;
    console.log([early, (await import("@clack/prompts")).CANCEL_SYMBOL, Symbol()].map(isCancel).join());`);
  expect(await must(argv)).toBe("true,true,false\n");
});

test("the defaults that the kit's widgets follow are clack's", () => {
  expect(settings).toMatchObject(DEFAULT_SETTINGS);
  expect([...DEFAULT_SETTINGS.aliases]).toEqual([...settings.aliases]);
});

describe("a setting of the program's own clack holds for the kit's prompts", () => {
  const SOURCE = `import { defineCommand, parseAsString, runMain } from "curtaincall";
    import { log } from "curtaincall/prompts";
    await runMain(defineCommand({ meta: { name: "app" }, args: { it: parseAsString }, async run({ ask }) {
      log.message("before");
      (await import("@clack/prompts")).updateSettings({ withGuide: false });
      log.message("after");
      await ask("it", { message: "Name?", fallback: "x" });
    } }));`;
  const built =
    (file, ...words) =>
    async (cwd) => {
      await must([BUN, ...words, "app.ts"], { cwd });
      return file;
    };

  test.each([
    ["even if it is imported late", () => "app.ts"],
    ["in a bundle", built("dist/bundle/app.js", "run", "curtaincall", "build")],
    [
      "when bundled from the modules",
      built("out/app.js", "build", "--target=bun", "--conditions=module", "--outdir=out"),
    ],
  ])("%s", async (_how, fileIn) => {
    const manifest = '{ "name": "app", "version": "1.0.0" }';
    const cwd = await packedFolder({ "app.ts": SOURCE, "package.json": manifest });
    await using terminal = emulate([BUN, join(cwd, await fileIn(cwd))]);
    await terminal.sees("Name?\nx");
    expect(terminal.lines()).toEqual(["│", "│  before", "", "after", "◆  Name?", "x"]);
  });
});
