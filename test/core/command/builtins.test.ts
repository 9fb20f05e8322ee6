import { expect, test } from "bun:test";
import {
  CliError,
  parseAsBoolean,
  parseAsString,
  routeAndRun,
  runCommand,
  UsageError,
} from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app, resolved, words } from "../../support/commands.ts";
import { run, scratch } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

const meta = { name: "app", version: "1.0.0" };

test("built-ins take other flags, which descendants inherit key by key", async () => {
  const sub = app({ builtins: { noColor: false } });
  const builtins = { version: ["-V", "--version"], help: ["-?", "--usage"] };
  const call = (line) => invoke(app({ meta, builtins, commands: { sub } }), words(line));
  for (const line of ["-V", "--version", "sub -V"])
    expect((await call(line)).stdout).toBe("1.0.0\n");
  for (const line of ["-v", "--help", "sub -h", "sub --no-color"]) {
    expect((await call(line)).stderr).toMatch(/^error: unknown option.* --usage' for more/s);
  }
  expect((await call("--no-color sub")).exitCode).toBe(0);
  const { stdout } = await call("-?");
  expect(stdout).toMatch(/-\?, --usage .*\n {2}-V, --version/);
  expect(stdout).toContain("Run 'app <command> --usage'");
});

test("a hidden built-in works, and is neither listed nor suggested", async () => {
  const hidden = app({ meta, builtins: { version: "hidden" } });
  expect((await invoke(hidden, ["-v"])).stdout).toBe("1.0.0\n");
  expect((await invoke(hidden, ["-h"])).stdout).not.toContain("--version");
  expect((await invoke(hidden, ["--versoin"])).error.suggestion).toBeNull();
});

test("with help off, nothing asks for it or points to it", async () => {
  const group = app({ run: undefined, builtins: { help: false }, commands: { sub: app() } });
  expect((await invoke(group, ["help"])).stderr).toBe(
    "error: unknown command 'help'\n\nusage: app <command> [options]\n",
  );
  expect((await invoke(group, ["-h"])).exitCode).toBe(2);
  expect((await invoke(group, [])).stdout).toMatch(/COMMANDS.*colour off\n$/s);
});

test("the author's flag wins over a renamed built-in", async () => {
  const definition = { meta, builtins: { version: ["-V"] }, args: { V: parseAsBoolean } };
  expect((await resolved(definition, "-V")).args).toEqual({ V: true });
});

test("renamed, noInput and config still do their work", async () => {
  const builtins = { noInput: ["--batch"], config: ["-c"] };
  const args = { a: parseAsString, b: parseAsString.withDefault("x").withPrompt("B?") };
  const cwd = scratch({ ".git": "", "own.json": '{ "a": "file" }' });
  const options = { cwd, config: configFile({ name: "app" }), answers: ["y"] };
  const call = (line) => resolved({ builtins, args }, line, options);
  expect((await call("--batch -c own.json")).args).toEqual({ a: "file", b: "x" });
  expect((await call("-c own.json")).stderr).toContain("\n  app --b=y -c=own.json\n");
});

test("with noInput off, the author's --no-input is only a negation", async () => {
  const args = { input: parseAsBoolean, name: parseAsString.withPrompt("Name?") };
  const definition = { args, builtins: { noInput: false } };
  expect((await resolved(definition, "--no-input", { answers: ["x"] })).args.name).toBe("x");
});

test("usageExitCode is the status of usage errors, and of nothing else", async () => {
  const status = async (error) =>
    (await invoke(app({ run: () => Promise.reject(error) }), [], { usageExitCode: 64 })).exitCode;
  expect(await status(new UsageError("x"))).toBe(64);
  expect(await status(new CliError("x", { exitCode: 2 }))).toBe(2);
  expect(await status(new Error("x"))).toBe(1);
  const argv = await command("run() {}", { options: "{ usageExitCode: 64 }" });
  expect((await run([...argv, "--nope"])).status).toBe(64);
  expect((await run([...argv, "--help"])).status).toBe(0);
});

test.each([
  ["routeAndRun", routeAndRun],
  ["runCommand", (inner, argv, options) => runCommand(inner, { argv, ...options })],
])("%s takes a prefix, a config and messages of its own", async (_name, start) => {
  const inner = app({
    args: { a: parseAsString, b: parseAsString },
    run: ({ args }) => console.log(args.a, args.b),
  });
  const files = { "inner.config.json": '{ "b": "found" }', "named.json": '{ "b": "named" }' };
  const cwd = scratch({ ".git": "", "outer.json": "{}", ...files });
  const options = {
    envPrefix: "IN",
    config: configFile({ name: "inner" }),
    messages: { unknownOption: () => "was?" },
  };
  const outer = app({
    async run() {
      await start(inner, [], options);
      await start(inner, ["--config", "named.json"], options);
      await start(inner, []);
      await start(inner, ["-x"], options).catch(({ message }) => console.log(message));
    },
  });
  const around = { cwd, env: { IN_A: "env" }, envPrefix: "IN", config: configFile({ name: "o" }) };
  expect((await invoke(outer, ["--config", "outer.json"], around)).stdout).toBe(
    "env found\nenv named\nnull null\nwas?\n",
  );
});

test("routeAndRun's theme wins over that of the run around it", async () => {
  const theme = (mark) => ({ theme: { heading: (text) => mark + text } });
  const outer = app({
    async run() {
      await routeAndRun(app(), ["-h"], theme("in:"));
      await routeAndRun(app(), ["-h"]);
    },
  });
  const { stdout } = await invoke(outer, [], theme("out:"));
  expect(stdout.match(/\w+:USAGE/g)).toEqual(["in:USAGE", "out:USAGE"]);
});
