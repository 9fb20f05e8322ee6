import { expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { cleanEnv } from "../support/processes.ts";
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
