import { describe, expect, test } from "bun:test";
import {
  createParser,
  parseAsBoolean,
  parseAsEnum,
  parseAsInteger,
  parseAsJson,
  parseAsList,
  parseAsPort,
  parseAsString,
} from "curtaincall";
import { configFile } from "curtaincall/config";
import { describeCommand, renderMan, renderMarkdown } from "curtaincall/docs";
import { invoke } from "curtaincall/testing";
import { app, resolved } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

const config = configFile({ name: "app" });
const withConfig = (data) => ({
  config,
  cwd: scratch({ ".git": "", "app.config.json": JSON.stringify(data) }),
});

const ORDER = ["flag", "env", "config", "implied", "prompt", "default"];
const PAIRS = ORDER.flatMap((first, at) => ORDER.slice(at).map((second) => [first, second]));

test.each(PAIRS)("%s wins over %s", async (...pair) => {
  const has = (source) => pair.includes(source);
  const plain = parseAsString.withEnv("IT");
  const asked = has("prompt") ? plain.withPrompt("It?") : plain;
  const args = { it: has("default") ? asked.withDefault("default") : asked, other: parseAsString };
  const rules = has("implied") ? { implies: { other: { it: "implied" } } } : undefined;
  const got = await resolved({ args, rules }, has("flag") ? "--other x --it flag" : "--other x", {
    ...withConfig(has("config") ? { it: "config" } : {}),
    env: has("env") ? { IT: "env" } : {},
    answers: ["prompt"],
  });
  expect([got.args.it, got.sources.it]).toEqual([pair[0], pair[0]]);
});

test("an empty variable is unset, declared names come before the prefix, and positionals have no prefix", async () => {
  const args = {
    dryRun: parseAsString,
    a: parseAsString.withEnv("A1", "A2"),
    p: parseAsString.positional().optional(),
    c: parseAsString.withEnv("constructor"),
  };
  const env = { APP_DRY_RUN: "x", A1: "", A2: "second", APP_A: "prefixed", APP_P: "no" };
  expect(await resolved({ args }, "", { env, envPrefix: "APP" })).toMatchObject({
    args: { dryRun: "x", a: "second", p: null, c: null },
    sources: { dryRun: "env", p: null },
  });
});

test("an error names the variable or file of the bad value", async () => {
  const args = { port: parseAsPort.withEnv("APP_PORT") };
  expect((await resolved({ args }, "", { env: { APP_PORT: "80x" } })).error.message).toBe(
    "invalid value '80x' for --port (from APP_PORT): expected a port from 1 to 65535",
  );
  expect((await resolved({ args }, "", withConfig({ port: 0 }))).error.origin).toEndWith(
    "/app.config.json",
  );
});

const questions = {
  name: parseAsString.positional().withPrompt("Name?"),
  token: parseAsString.withEnv("TOKEN").withPrompt("Token?"),
  size: parseAsInteger.withDefault(1).withPrompt("Size?"),
};

test.each([
  ["no terminal", "", {}],
  ["--no-input", "--no-input", { answers: [] }],
  ["CI", "", { answers: [], env: { CI: "1" } }],
])("with %s, one error lists all that is missing", async (_why, line, options) => {
  const { exitCode, error } = await resolved({ args: questions }, line, options);
  expect([exitCode, ...error.issues.map(({ message }) => message)]).toEqual([
    2,
    "missing required argument <name>",
    "missing required option --token (or set TOKEN)",
  ]);
});

test("CI=false still asks, and a mistake is reported before any question", async () => {
  expect(
    (await resolved({ args: questions }, "", { answers: ["a", "b", ""], env: { CI: "false" } }))
      .args,
  ).toEqual({ name: "a", token: "b", size: 1 });
  expect(
    (await resolved({ args: questions }, "--size x", { answers: [] })).error.issues,
  ).toMatchObject([{ key: "size" }]);
});

describe("a secret", () => {
  const MARKER = 'Zq9"marker7Xw';
  const quoting = (change) =>
    createParser({ parse: (text) => Promise.reject(new Error(`cannot use ${change(text)}`)) });
  const fail = ({ args }) =>
    Promise.reject(
      new Error("denied", { cause: new Error(`url ${encodeURIComponent(args.token)}`) }),
    );
  const PARSERS = {
    "accepted, then in a thrown error": parseAsString,
    "refused by a built-in": parseAsInteger,
    "near a choice": parseAsEnum([`${MARKER}x`].map((text) => text.replace("marker", "other"))),
    "changed, then in a thrown error": parseAsString.map((text) => text.slice(1)),
    "among the choices": parseAsList(parseAsEnum(["marker"])),
    "quoted by JSON.parse": parseAsJson(),
    "quoted by a schema": quoting((text) => text),
    "escaped by a schema": quoting(JSON.stringify),
    "cut and changed by a schema": quoting((text) => text.slice(2, 10).toUpperCase()),
  };
  const WAYS = [
    [[`--token=${MARKER}`], {}],
    [["--token", `-${MARKER}`], {}],
    [["--tokn", MARKER], {}],
    [[`--tokn=${MARKER}`], {}],
    [["--token=", MARKER], {}],
    [["--token", MARKER, MARKER], {}],
    [[], { env: { TOKEN: MARKER, DEBUG: "curtaincall" } }],
    [["--help"], { env: { TOKEN: MARKER } }],
    [[], withConfig({ token: MARKER })],
    [[], { config, cwd: scratch({ ".git": "", "app.config.json": '{ "token": marker7Xw }' }) }],
    [[], { config, cwd: scratch({ ".git": "", "app.config.toml": "token = marker7Xw" }) }],
    [[], { answers: [MARKER] }],
  ];

  test.each(Object.entries(PARSERS))("%s appears in no output", async (_title, parser) => {
    const command = app({
      args: { token: parser.withEnv("TOKEN").withPrompt("Token?").secret() },
      run: fail,
    });
    for (const [line, options] of WAYS) {
      const { stdout, stderr, error, exitCode } = await invoke(command, line, options);
      const facts = exitCode === 2 ? JSON.stringify(error.issues) : "";
      expect(stdout + stderr).not.toBe("");
      expect(stdout + stderr + facts).not.toMatch(/marker/i);
    }
  });

  test("default is in no help or docs", async () => {
    const command = app({
      args: { token: parseAsString.withDefault(MARKER).withImplicit(MARKER).secret() },
    });
    const texts = [
      invoke(command, ["-h"]),
      describeCommand(command),
      renderMarkdown(command),
      renderMan(command),
    ];
    expect(JSON.stringify(await Promise.all(texts))).not.toContain("marker");
  });

  test("keeps a schema's reason when that does not give it away", async () => {
    const args = { token: quoting((text) => text).secret() };
    expect((await resolved({ args }, ["--token", MARKER])).error.message).toBe(
      "invalid value for --token: cannot use ***",
    );
  });
});

test("the repeat command leaves out a default that would read back as another value", async () => {
  const args = {
    wait: parseAsInteger
      .map((seconds) => seconds * 1000)
      .withDefault(5000)
      .withPrompt("Wait?"),
  };
  expect(await resolved({ args }, "", { answers: [""] })).toMatchObject({
    args: { wait: 5000 },
    stderr: expect.stringContaining("\n  app --no-input\n"),
  });
});

test("--no-input stops questions even when it is also the author's negation", async () => {
  const args = { input: parseAsBoolean, name: parseAsString.withDefault("x").withPrompt("Name?") };
  expect((await resolved({ args }, "--no-input", { answers: [] })).args).toEqual({
    input: false,
    name: "x",
  });
});

test("there is no repeat command if it needs a positional whose default cannot be typed", async () => {
  const args = {
    wait: parseAsInteger
      .map((seconds) => seconds * 1000)
      .withDefault(5000)
      .positional()
      .withPrompt("Wait?"),
    tries: parseAsInteger.withDefault(1).positional().withPrompt("Tries?"),
  };
  const { stderr } = await resolved({ args }, "", { answers: ["", "3"] });
  expect(stderr).toBe("");
});
