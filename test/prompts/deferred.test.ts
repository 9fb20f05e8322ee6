import { expect, test } from "bun:test";
import { must } from "../support/processes.ts";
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
