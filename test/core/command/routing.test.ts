import { expect, test } from "bun:test";
import {
  parseAsBoolean,
  parseAsCount,
  parseAsString,
  runCommand,
  UnknownOptionError,
} from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, failure, words } from "../../support/commands.ts";

/** Runs a line through a tree that reports what was loaded and what ran. */
async function call(line, more = {}) {
  const loaded = [];
  const ran = [];
  const leaf = (name, fields) =>
    app({
      meta: { name },
      run: ({ args, command }) => ran.push([command.path.join(" "), args]),
      ...fields,
    });
  const lazy = (command) => async () => {
    loaded.push(command.meta.name);
    return { default: command };
  };
  const add = leaf("add", { args: { name: parseAsString.positional() } });
  const root = app({
    meta: { name: "app", version: async () => "1.2.3" },
    args: { verbose: parseAsCount.withAlias("V").global(), profile: parseAsString },
    run: undefined,
    commands: {
      serve: {
        load: lazy(
          leaf("serve", {
            args: { port: parseAsString, file: parseAsString.positional().optional() },
          }),
        ),
        aliases: ["s"],
      },
      remote: lazy(leaf("remote", { run: undefined, commands: { add: lazy(add) } })),
      open: leaf("open", {
        args: { file: parseAsString.positional(), wide: parseAsBoolean },
        commands: { recent: leaf("recent") },
      }),
      secret: leaf("secret", { meta: { name: "secret", hidden: true } }),
      old: leaf("old", { meta: { name: "old", deprecated: "use serve" } }),
      broken: () => import("./no-such-file.ts"),
      empty: async () => ({ other: 1 }),
    },
    ...more,
  });
  return { ...(await invoke(root, words(line))), loaded, ran };
}

test.each([
  ["remote add x", ["remote", "add"], ["remote add", { name: "x", verbose: 0 }]],
  ["-V remote -V add x -V", ["remote", "add"], ["remote add", { name: "x", verbose: 3 }]],
  [
    "--profile serve remote add serve",
    ["remote", "add"],
    ["remote add", { name: "serve", verbose: 0 }],
  ],
  ["s --port 80", ["serve"], ["serve", { port: "80", file: null, verbose: 0 }]],
  ["open notes", [], ["open", { file: "notes", wide: null, verbose: 0 }]],
  ["open -- recent", [], ["open", { file: "recent", wide: null, verbose: 0 }]],
  ["open recent", [], ["open recent", { verbose: 0 }]],
  ["secret", [], ["secret", { verbose: 0 }]],
])("'%s' imports only %j and runs one command", async (line, loaded, ran) => {
  expect(await call(line)).toMatchObject({ exitCode: 0, loaded, ran: [ran] });
});

test.each([
  ["", [], "app <command>"],
  ["--help", [], "app <command>"],
  ["help", [], "app <command>"],
  ["--nope --help", [], "app <command>"],
  ["remote", ["remote"], "app remote <command>"],
  ["help remote add", ["remote", "add"], "app remote add <name>"],
  ["remote add -h", ["remote", "add"], "app remote add <name>"],
  ["--version", [], "1.2.3"],
  ["remote -v", ["remote"], "1.2.3"],
])("'%s' imports only %j, runs nothing and prints '%s'", async (line, loaded, text) => {
  const setup = () => Promise.reject(new Error("a hook ran"));
  expect(await call(line, { setup })).toMatchObject({
    exitCode: 0,
    loaded,
    ran: [],
    stdout: expect.stringContaining(text),
  });
});

test.each([
  ["serv --port 80", "error: unknown command 'serv'\n  did you mean 'serve'?\n\n"],
  ["help serv", "error: unknown command 'serv'\n  did you mean 'serve'?\n\n"],
  ["secrt", "error: unknown command 'secrt'\n\n"],
  ["constructor", "error: unknown command 'constructor'\n\n"],
  [
    "--port 80 serve",
    "error: unknown option '--port'\n  '--port' is an option of 'app serve': put it after 'serve'\n\n",
  ],
  ["serve --wide", "error: unknown option '--wide'\n  '--wide' is an option of 'app open'\n\n"],
  [
    "serve --profile=x",
    "error: unknown option '--profile'\n  '--profile' is an option of 'app': put it before 'serve'\n\n",
  ],
])("'%s' is a usage error", async (line, start) => {
  const { exitCode, stderr, ran } = await call(line);
  expect([exitCode, ran, stderr.slice(0, start.length)]).toEqual([2, [], start]);
});

test("a typo imports nothing", async () => {
  expect((await call("remot")).loaded).toEqual([]);
});

test.each([
  ["", { port: null }],
  ["--port 80 -V --profile x", { port: "80", verbose: 1 }],
  ["-- file", { file: "file" }],
])("with a default command, '%s' runs it", async (line, args) => {
  expect((await call(line, { defaultCommand: "serve" })).ran).toMatchObject([["serve", args]]);
});

test.each(["file", "--port 80 file", "--port 80 open"])(
  "'%s' does not fall through to the default command",
  async (line) => {
    expect(await call(line, { defaultCommand: "serve" })).toMatchObject({ exitCode: 2, ran: [] });
  },
);

test("help for a group does not load its default command", async () => {
  expect((await call("--help", { defaultCommand: "serve" })).loaded).toEqual([]);
});

test("a deprecated command runs, with a warning", async () => {
  expect(await call("old")).toMatchObject({
    exitCode: 0,
    stderr: "warning: 'app old' is deprecated: use serve\n",
  });
});

test("a lazy command that cannot be used is named", async () => {
  expect((await call("broken")).stderr).toMatch(
    /^error: could not load the command 'app broken'\n {2}caused by: .*no-such-file/,
  );
  expect(await call("empty")).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/'empty'.*default export/),
  });
});

test("runCommand neither routes nor answers help", async () => {
  const seen = [];
  const command = app({
    args: { word: parseAsString.positional() },
    commands: { sub: app() },
    run: ({ args }) => seen.push(args.word),
  });
  await runCommand(command, { argv: ["sub"] });
  expect(seen).toEqual(["sub"]);
  expect(await failure(runCommand(command, { argv: ["x", "--help"] }))).toBeInstanceOf(
    UnknownOptionError,
  );
});

test("a group with a positional but no run does not swallow a typo", async () => {
  expect(
    (await call("serv", { args: { file: parseAsString.positional().optional() } })).exitCode,
  ).toBe(2);
});
