import { describe, expect, test } from "bun:test";
import * as kit from "curtaincall";
import { checkCommand, invoke, spawnTerminal } from "curtaincall/testing";
import { app, resolved, words } from "../../support/commands.ts";
import { run, start } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

const { parseAsString: text } = kit;
const secret = text.secret();
const record = kit.parseAsRecord(text).secret();

test.each([
  ["--it -", secret, "tok\n", "tok"],
  ["--it=-", secret, "tok\r\n", "tok"],
  ["--it -", secret, "\ufefftok", "tok"],
  ["--it -", secret, " a\nb \n\n", " a\nb \n"],
  ["--it -", secret, "-\n", "-"],
  ["--it old --it -", secret, "tok\n", "tok"],
  ["--it - --it new", secret, "", "new"],
  ["--it a=-", secret, "", "a=-"],
  ["-", secret.positional(), "tok\n", "tok"],
  ["--it -", kit.parseAsInteger.secret(), "1234\n", 1234],
  ["--it -", kit.parseAsJson().secret(), '{\n"a": 1\n}\n', { a: 1 }],
  ["--it -", kit.parseAsList(secret), "a,b\r\nc\r\n", ["a", "b", "c"]],
  ["--it x --it - --it y", secret.variadic(), "a\n\nb\n", ["x", "a", "b", "y"]],
  ["--it -", record, "a=1\nb=2\n", { a: "1", b: "2" }],
  ["--it -", record, '{\n"a": "1"\n}', { a: "1" }],
  ["--it a=1 --it b.com=-", record, "x=y\n", { a: "1", "b.com": "x=y" }],
  ["--it.b -", record, "2\n", { b: "2" }],
  ["--it -", text, "unread", "-"],
  ["--it -", kit.parseAsPath().secret(), "unread", "-"],
  ["-- -", secret.rest(), "unread", ["-"]],
  ["--no-input --it -", secret.withPrompt("?"), "tok\n", "tok"],
])("'%s' gets the right value from stdin (%#)", async (line, it, stdin, value) => {
  const { args, sources, stderr } = await resolved({ args: { it } }, line, { stdin });
  expect([args?.it, sources?.it, stderr]).toEqual([value, "flag", ""]);
});

test.each([
  ["tok\n", "tok"],
  ["tok\r\n", "tok"],
  ["tok\r", "tok"],
  ["a\nb\n\n", "a\nb\n"],
  ["\n", null],
])("the variable %j gives the secret %j, and stays whole for other arguments", async (IT, it) => {
  const args = { it: secret.withEnv("IT"), open: text.withEnv("IT") };
  expect((await resolved({ args }, "", { env: { IT } })).args).toEqual({ it, open: IT });
});

const args = {
  token: secret,
  pin: kit.parseAsInteger.secret(),
  tokens: record,
  file: kit.parseAsInput,
};

test.each([
  ["--token -", "", "missing a value for --token: stdin is empty"],
  ["--token -", "\r\n", "missing a value for --token: stdin is empty"],
  ["--token - --pin -", "1", "only one of --token and --pin can read stdin"],
  ["--tokens a=- --tokens b=-", "1", "only one of --tokens a and --tokens b can read stdin"],
  ["--file - --token -", "1", "only one of --token and --file can read stdin"],
  ["--pin -", "hunter22", "invalid value for --pin: expected an integer"],
])("'%s' with stdin %j is refused", async (line, stdin, message) => {
  const got = await resolved({ args }, line, { stdin });
  expect([got.exitCode, got.args, got.stderr.split("\n")[0]]).toEqual([
    2,
    undefined,
    `error: ${message}`,
  ]);
});

test("under invoke, stdin is read if there is any, and otherwise an answer is taken", async () => {
  const options = { answers: { "Value for --token?": "typed" } };
  expect((await resolved({ args }, "--token -", options)).args.token).toBe("typed");
  const piped = await resolved({ args }, "--token -", { answers: [], stdin: "piped" });
  expect(piped.args.token).toBe("piped");
});

test("rules and validate see the secret, and an example may use a dash", async () => {
  const definition = {
    args,
    rules: { conflicts: [["token", "pin"]] },
    validate: ({ token }) => token !== "tok" && "wrong token",
    help: { examples: ["app --pin -"] },
  };
  expect((await resolved(definition, "--token -", { stdin: "tok" })).exitCode).toBe(0);
  expect((await resolved(definition, "--token - --pin 1")).error.code).toBe("RULE");
  expect(await checkCommand(app(definition))).toEqual([]);
});

test("a completion function never gets the dash as the secret", async () => {
  const repo = text.withCompletion((_word, { args }) => [`got-${args.token}`]);
  const commands = { completion: () => import("curtaincall/completion") };
  const line = [...words("completion fish --"), "app --token - --repo "];
  const { stdout } = await invoke(app({ args: { ...args, repo }, commands }), line, {
    stdin: "tok",
  });
  expect(stdout).toContain("got-undefined");
});

const program = await command(
  `args: { token: parseAsString.secret().global(), pin: parseAsInteger.secret().global() },
  commands: {
    show: defineCommand({ meta: { name: "show" }, run: ({ args }) => console.log("got", [...args.token].reverse().join(""), args.pin) }),
    config: () => import("curtaincall/config"), repl: () => import("curtaincall/repl"), mcp: () => import("curtaincall/mcp"),
  }`,
  {
    before: 'import { configFile } from "curtaincall/config";',
    options: '{ envPrefix: "APP", config: configFile({ name: "app-with-stdin" }) }',
  },
);

describe("with a real pipe", () => {
  test.each([
    ["UTF-8", Buffer.from("abc\n")],
    ["the UTF-16 of PowerShell", Buffer.from("\ufeffabc\r\n", "utf16le")],
  ])("a secret in %s is read", async (_encoding, stdin) => {
    expect(await run([...program, "show", "--token", "-"], { stdin })).toEqual({
      status: 0,
      stdout: "got cba null\n",
      stderr: "",
    });
  });

  // The pipe stays open, so a run that read it would never end.
  test.each([
    ["show --token - --help", 0, "USAGE"],
    ["--pin -", 0, "USAGE"],
    ["show --token - --nope", 2, "unknown option"],
    [
      "--token - mcp",
      2,
      "--token cannot be read from stdin for 'app mcp'\n  set APP_TOKEN instead",
    ],
    ["--token - repl", 2, "--token cannot be read from stdin for 'app repl'"],
  ])("'%s' leaves stdin alone", async (line, status, message) => {
    const got = await start([...program, ...words(line)], { stdin: "pipe" }).result;
    expect([got.status, got.stdout + got.stderr]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
  });

  test("a line of a piped REPL does not take the later lines for its secret", async () => {
    const stdin = Buffer.from("show --token -\nconfig set token\nshow --token abc\n");
    const { stdout, stderr } = await run([...program, "repl"], { stdin });
    expect(stdout).toBe("got cba null\n");
    expect(stderr.match(/token cannot be read from stdin, which holds/g)).toHaveLength(2);
  });
});

describe("at a terminal", () => {
  const open = (line) => spawnTerminal([...program, ...words(line)], { env: { CI: undefined } });

  test("each secret is asked for, hidden, until it is valid", async () => {
    await using terminal = open("show --token - --pin -");
    await terminal.waitFor("Value for --token?");
    terminal.press("enter");
    await terminal.waitFor("an answer is required");
    terminal.type("hunter22\r");
    await terminal.waitFor("Value for --pin?");
    terminal.type("7\r");
    expect(await terminal.exited).toBe(0);
    expect(terminal.output).toMatch(/got 22retnuh \S*7/);
    expect(terminal.output).not.toContain("hunter22");
  });

  test("Ctrl-C at the question runs nothing", async () => {
    await using terminal = open("show --token -");
    await terminal.waitFor("Value for --token?");
    terminal.press("ctrl-c");
    expect([await terminal.exited, terminal.output.includes("got")]).toEqual([130, false]);
  });

  test.each(["show --token - --no-input", "config set token - --no-input"])(
    "'%s' fails, and does not wait for a secret that would be echoed",
    async (line) => {
      await using terminal = open(line);
      expect(await terminal.exited).toBe(2);
      expect(terminal.text).toMatch(/cannot ask for (--)?token: --no-input was given/);
    },
  );

  test("a line of the REPL asks", async () => {
    await using terminal = open("repl");
    await terminal.waitFor("app>");
    terminal.type("show --token -\r");
    await terminal.waitFor("Value for --token?");
    terminal.type("hunter22\r");
    await terminal.waitFor("got 22retnuh");
    expect(terminal.output).not.toContain("hunter22");
  });
});
