import { describe, expect, test } from "bun:test";
import { mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CancelledError, CliError, parseAsBoolean, parseAsString } from "curtaincall";
import { cancel, text } from "curtaincall/prompts";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app, words } from "../support/commands.ts";
import { compile } from "../support/packed.ts";
import { BUN, cleanEnv, scratch } from "../support/processes.ts";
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

test.each([
  ["npm/11.0.0", "app", "elsewhere", "npx app"],
  ["npm/11.0.0", "@acme/app", "elsewhere", "npx @acme/app"],
  ["bun/1.4.5 npm/?", "tools", "elsewhere", "bunx --package=tools app"],
  ["bun/1.4.5 npm/?", "tools", "project", "bun run app"],
  ["pnpm/10.0.0", "app", "project", "pnpm exec app"],
  ["", "app", "project", "app"],
])("under %j, the package %s in %s is started again by `%s`", async (agent, name, cwd, start) => {
  const [, source] = await command('args: { a: parseAsString.withPrompt("First?") }, run() {}');
  const modules = join(source, "../project/node_modules");
  for (const folder of [name, ".bin", "../../elsewhere"])
    mkdirSync(join(modules, folder), { recursive: true });
  writeFileSync(join(modules, name, "app.ts"), readFileSync(source), { mode: 0o755 });
  symlinkSync(`../${name}/app.ts`, join(modules, ".bin/app"));
  await using terminal = spawnTerminal([BUN, join(modules, ".bin/app")], {
    cwd: join(source, "..", cwd),
    env: { PATH: join(modules, ".bin"), npm_config_user_agent: agent },
  });
  await terminal.waitFor("First?");
  terminal.type("x\r");
  await terminal.exited;
  expect(terminal.text).toContain(`:\n  ${start} --a=x\n`);
});

describe("the repeat command", () => {
  const first = parseAsString.withPrompt("First?");
  const stderrOf = async (fields, line = "", options = {}) => {
    const root = app({ run() {}, ...fields, args: { first, ...fields.args } });
    return (await invoke(root, words(line), { answers: ["x", "y"], ...options })).stderr;
  };
  const REPEAT = "To repeat this run without questions:\n  app --first=x";
  const throwing = (error) => ({ run: () => Promise.reject(error) });

  test("comes below a failure's report", async () => {
    expect(await stderrOf(throwing(new CliError("it failed")))).toBe(
      `error: it failed\n\n${REPEAT}\n`,
    );
  });

  test("is dimmed where there is colour", async () => {
    expect(await stderrOf({}, "", { env: { FORCE_COLOR: "1" } })).toBe(
      `\n\x1b[2m${REPEAT}\x1b[22m\n`,
    );
  });

  test("names the variable of a secret", async () => {
    const args = { key: parseAsString.secret().withEnv("KEY").withPrompt("Key?") };
    expect(await stderrOf({ args })).toBe(
      `\n${REPEAT}\nSecrets are left out. Supply KEY yourself.\n`,
    );
  });

  const hidden = parseAsString.hidden();
  test.each([
    ["it is turned off", {}, "", { prompts: { repeat: false } }],
    [
      "a hidden option was asked for",
      { args: { hidden }, run: ({ ask }) => ask("hidden") },
      "",
      {},
    ],
    ["a hidden switch was typed", { args: { on: parseAsBoolean.hidden() } }, "--no-on", {}],
    [
      "it needs a hidden --yes",
      { meta: { name: "app", effect: "destroy" }, builtins: { yes: "hidden" } },
      "",
      {},
    ],
    ["a secret has no variable", { args: { key: first.secret() } }, "", {}],
    [
      "another answer holds a secret",
      { args: { key: parseAsString.secret().withEnv("KEY") } },
      "",
      { env: { KEY: "hush-hush" }, answers: ["hush-hush"] },
    ],
    [
      "a choice cannot be typed",
      {
        args: { it: parseAsString.map((name) => ({ name })) },
        run: ({ ask }) => ask("it", { choices: [{ id: 1 }] }),
      },
      "",
      { answers: ["x", { id: 1 }] },
    ],
    [
      "it needs --no-input, under which the hook would choose otherwise",
      {
        args: { it: parseAsString.variadic() },
        run: ({ ask, canAsk }) => ask("it", { choices: ["a"], fallback: canAsk ? [] : ["a"] }),
      },
      "",
      { answers: ["x", []] },
    ],
    ["a prompt has no flag", { run: () => text({ message: "Second?" }) }, "", {}],
    [
      "a cancelled question was caught",
      { args: { it: parseAsString }, run: ({ ask }) => ask("it").catch(() => {}) },
      "",
      { answers: ["x", new CancelledError()] },
    ],
    ["the hook cancels the run", throwing(new CancelledError()), "", {}],
  ])("is left out if %s", async (_why, fields, line, options) => {
    expect(await stderrOf(fields, line, options)).toBe("");
  });

  test("is left out once the program has said that it is cancelled", async () => {
    expect(await stderrOf({ run: () => cancel("Nothing done") })).toBe("└  Nothing done\n\n");
  });
});
