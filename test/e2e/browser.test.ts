import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { isAlive, ROOT, readOr, until } from "../support/processes.ts";
import { program, untilFile } from "../support/programs.ts";
import { stubBrowser } from "./browser.ts";

const [recipe] = /^\/\/ browser\.ts\n.*?(?=^```)/ms.exec(readOr(join(ROOT, "docs/settings.md")));
const PAGE = "http://localhost/device?code=1&next=2";

// The run owns a child and a folder, so its cleanup and its guard both have work to do.
const argv = await program(
  `import { showPage } from "./browser.ts";
  await runMain(defineCommand({ meta: { name: "app" }, async run({ spawn, tempDir }) {
    await Bun.write("owned", [tempDir(), spawn(["sleep", "600"]).pid].join("\\n"));
    await showPage(new URL("${PAGE}"));
    ${untilFile("done")}
  } }));`,
  { "browser.ts": recipe },
);

test.each([
  ["success", ({ bin }) => Bun.write(join(bin, "done"), ""), 0],
  ["Ctrl-C", ({ terminal }) => terminal.press("ctrl-c"), 130],
  ["kill -9", ({ terminal }) => terminal.signal("SIGKILL"), 137],
])("the browser of the manual's recipe outlives the run, after %s", async (_how, end, status) => {
  const browser = stubBrowser();
  using _close = { [Symbol.dispose]: browser.close };
  const { bin } = browser;
  const env = { ...browser.env, PATH: `${bin}:${process.env.PATH}` };
  await using terminal = spawnTerminal(argv, { cwd: bin, env, columns: 200 });
  expect(await browser.opened()).toBe(PAGE);
  await terminal.waitFor(`Continue at ${PAGE}`);
  const [folder, child] = readOr(join(bin, "owned")).split("\n");
  await end({ bin, terminal });
  expect(await terminal.exited).toBe(status);
  terminal.close();
  await until(() => !isAlive(child) && !existsSync(folder));
  await browser.answers();
});
