import { expect, test } from "bun:test";
import * as kit from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, words } from "../../support/commands.ts";
import { withoutPlaces } from "../../support/processes.ts";

const { CliError, parseAsBoolean, parseAsEnum, parseAsPort, parseAsString } = kit;
const deploy = app({
  args: {
    target: parseAsEnum(["staging", "production"]).positional(),
    dryRun: parseAsBoolean,
    port: parseAsPort,
    json: parseAsBoolean,
    key: parseAsString.withRequired(),
  },
  rules: { conflicts: [["json", "dryRun"]] },
});
const root = app({ commands: { deploy } });
const EVERYTHING = words("deploy --dryrun stagin extra --json --dry-run");

test("a report has every problem, suggestions, one usage line and the way to help", async () => {
  expect(
    await invoke(root, EVERYTHING, { envPrefix: "APP", env: { APP_PORT: "80x" } }),
  ).toMatchObject({
    exitCode: 2,
    stdout: "",
    stderr: `error: unknown option '--dryrun'
  did you mean '--dry-run'?
error: unexpected argument 'extra'
error: invalid value 'stagin' for <target>: expected one of staging, production
  did you mean 'staging'?
error: invalid value '80x' for --port (from APP_PORT): expected a port from 1 to 65535
error: missing required option --key (or set APP_KEY)
error: --json and --dry-run cannot be used together

usage: app deploy <target> [options]
Run 'app deploy --help' for more.
`,
  });
});

test("each problem is of its class, with a code and its facts", async () => {
  const { error } = await invoke(root, EVERYTHING);
  expect(error.issues[0]).toBe(error);
  const all = [...error.issues, (await invoke(root, ["deplyo"])).error];
  expect(all).toMatchObject([
    { code: "UNKNOWN_OPTION", option: "--dryrun", suggestion: "--dry-run" },
    { code: "UNEXPECTED_ARG", value: "extra" },
    { code: "INVALID_VALUE", key: "target", value: "stagin", origin: null, suggestion: "staging" },
    { code: "MISSING_ARG", key: "key", label: "--key", env: [] },
    { code: "RULE", rule: "conflicts", keys: ["json", "dryRun"] },
    { code: "UNKNOWN_COMMAND", command: "deplyo", suggestion: "deploy" },
  ]);
  for (const each of all) {
    for (const kind of [Reflect.get(kit, each.name), kit.UsageError, kit.TermcraftError])
      expect(each).toBeInstanceOf(kind);
  }
});

test("control characters in echoed input are escaped", async () => {
  const nasty = "\x1b[2J\x1b[31m\r\n\x07\u009b\u202e";
  const { stderr } = await invoke(root, ["deploy", `--${nasty}`, `--port=${nasty}`, nasty, nasty]);
  expect(stderr).toContain("'--\\x1b[2J\\x1b[31m\\r\\n\\x07\\x9b\\u202e'");
  expect(stderr.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
});

const throwing = (value, env) => invoke(app({ run: () => Promise.reject(value) }), [], { env });
const circular = new Error("round");
circular.cause = circular;

test.each([
  [
    new CliError("failed", { hint: "try again", cause: new Error("inner", { cause: "root" }) }),
    "error: failed\n  caused by: inner\n  caused by: root\n  hint: try again\n",
  ],
  [
    new AggregateError([new Error("a"), new Error("b")], "both"),
    "error: both\n  caused by: a\n  caused by: b\n",
  ],
  [circular, "error: round\n"],
  [new TypeError(""), "error: TypeError\n"],
  [new Error("\x1b]0;title\x07\x1b[31mred"), "error: \\x1b]0;title\\x07red\n"],
  [null, "error: null\n"],
  [Symbol("odd"), "error: Symbol(odd)\n"],
])("thrown value %# prints its message and causes, with no stack", async (value, stderr) => {
  expect(withoutPlaces(await throwing(value))).toMatchObject({ exitCode: 1, stderr });
});

test("DEBUG=curtaincall adds the stack", async () => {
  expect((await throwing(new Error("x"), { DEBUG: "other,curtaincall" })).stderr).toContain(
    "errors.test.ts",
  );
});
