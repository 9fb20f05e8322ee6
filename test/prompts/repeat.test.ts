import { expect, test } from "bun:test";
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { compile } from "../support/packed.ts";
import { cleanEnv, scratch } from "../support/processes.ts";
import { command, WAIT } from "../support/programs.ts";

test.each([
  ["exits", "process.exit(3)", 3],
  ["throws", 'throw new CliError("no")', 1],
  ["is interrupted", WAIT, 130],
])("the repeat command is printed once when the hook %s", async (_how, ending, status) => {
  const argv = await command(`args: { a: parseAsString.withPrompt("First?"), b: parseAsString },
    async run({ ask }) { await ask("b", { message: "Second?" }); ${ending} }, cleanup() {}`);
  await using terminal = spawnTerminal(argv, { env: cleanEnv(), columns: 200 });
  for (const cue of ["First?", "Second?"]) {
    await terminal.waitFor(cue);
    terminal.type("x\r");
  }
  if (ending === WAIT) {
    await terminal.waitFor("ready");
    terminal.press("ctrl-c");
  }
  expect(await terminal.exited).toBe(status);
  expect(terminal.output.match(/app\.ts --.*x/g)).toEqual(["app.ts --a=x --b=x"]);
});

test("an executable behind an npm launcher is named as it is on the PATH", async () => {
  const [, source] = await command('args: { a: parseAsString.withPrompt("First?") }, run() {}');
  const folder = scratch();
  const executable = join(folder, "node_modules/app");
  mkdirSync(join(executable, ".."));
  renameSync(await compile(source), executable);
  writeFileSync(join(folder, "app"), `#!/bin/sh\nexec ${executable}`, { mode: 0o755 });
  await using terminal = spawnTerminal([join(folder, "app")], { env: { PATH: folder } });
  await terminal.waitFor("First?");
  terminal.type("x\r");
  await terminal.exited;
  expect(terminal.text).toMatch(/^ +app --a=x/m);
});
