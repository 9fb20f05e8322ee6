import { expect, test } from "bun:test";
import { log } from "curtaincall/prompts";
import { invoke } from "curtaincall/testing";
import { install, open, serving, textsOf } from "../mcp/wire.ts";
import { emulate } from "../runtime/terminal/emulator.ts";
import { app } from "../support/commands.ts";
import { run } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const argv = await command(
  `args: { name: parseAsString.withPrompt("Name?") }, output: true, run({ args }) {
    const work = p.spinner(); work.start("Working"); p.log.info("Hi"); work.stop("Done"); return args.name; }`,
  {
    before: 'import * as p from "curtaincall/prompts";',
    options: '{ prompts: { output: "stdout", repeat: false } }',
  },
);
const PLAIN = "Working\n│\n●  Hi\nDone\n";
const QUESTION = "│\n◇  Name?\n│  Ann\n";

async function screenOf(script) {
  await using terminal = emulate(["sh", "-c", script, "sh", ...argv]);
  await terminal.sees("Name?");
  terminal.type("Ann\r");
  expect(await terminal.exit()).toBe(0);
  return terminal.text();
}

test("displays go to stdout", async () => {
  expect(await run([...argv, "--name=Ann"])).toEqual({
    status: 0,
    stdout: `${PLAIN}Ann\n`,
    stderr: "",
  });
});

test("questions and animations are drawn on stdout, whatever stderr is", async () => {
  expect(await screenOf('"$@" 2> errors; cat errors')).toBe(`${QUESTION}│\n│\n●  Hi\n◇  Done\nAnn`);
});

test("a question is not hidden in a file", async () => {
  expect(await screenOf('"$@" > out; echo file:; cat out')).toBe(`${QUESTION}file:\n${PLAIN}Ann`);
});

test("--json keeps displays out of the result", async () => {
  expect(await run([...argv, "--name=Ann", "--json"])).toEqual({
    status: 0,
    stdout: '"Ann"\n',
    stderr: PLAIN,
  });
});

test("invoke takes the option too", async () => {
  const root = app({ run: () => log.info("Hi") });
  const result = await invoke(root, [], { prompts: { output: "stdout" } });
  expect(result).toMatchObject({ stdout: "│\n●  Hi\n", stderr: "" });
});

test("MCP keeps displays out of a tool's result", async () => {
  const source = serving(
    'greet: tool({ output: false, run() { log.info("Hi"); console.log("done"); } })',
    'import { log } from "curtaincall/prompts";',
  ).replace("commands }));", 'commands }), { prompts: { output: "stdout" } });');
  await using server = await open(await install(source));
  expect(source).toContain('"stdout"');
  expect(textsOf(await server.call("greet"))[0]).toBe("done\n");
});
