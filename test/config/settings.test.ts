import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseAsJson } from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { checkCommand, invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { readOr } from "../support/processes.ts";
import { OWN, SAVED, savedAs, user } from "./user.ts";

test("a file of version 1 is read, and is what set writes", async () => {
  const sample = readOr(join(import.meta.dir, "released/saved-settings.json"));
  expect((await user({ home: { [SAVED]: sample } }).call("deploy")).result).toMatchObject({
    apiUrl: new URL("https://api.example.com/"),
    token: "sample-token",
    maxTries: 3,
    tags: ["a,b", "é"],
    labels: { team: "web" },
  });
  const { call, file } = user();
  for (const line of [
    "api-url https://api.example.com/",
    "token sample-token",
    "d.max_tries 3",
    "deploy.tags a\\,b,é",
    "deploy.labels team=web",
  ])
    expect(await call(`config set ${line}`)).toMatchObject({ exitCode: 0, stderr: "" });
  expect(JSON.parse(readOr(file))).toEqual(JSON.parse(sample));
});

test("saved settings rank below a project's file and above the user's, which is left alone", async () => {
  const own = '# mine\nkey = "user"\nvalue = "user"\n';
  const { call, file } = user({
    project: { "app.config.toml": 'key = "project"' },
    home: { [OWN]: own },
  });
  expect((await call("config set key saved")).stderr).toMatch(
    /key is saved, but .*app.config.toml overrides/,
  );
  expect((await call("config set value saved")).stderr).toBe("");
  expect((await call("deploy")).result).toMatchObject({ key: "project", value: "saved" });
  const env = { APP_VALUE: "x" };
  expect((await call("config set value y", { env })).stderr).toContain("APP_VALUE overrides it");
  expect((await call("--config app.config.toml config set value y")).stderr).toContain(
    "saved settings are not read",
  );
  expect((await call("config unset value")).stderr).toMatch(/value is still set by .*config.toml/);
  expect((await call("config get value")).stdout).toBe("user\n");
  expect(readOr(join(file, "../config.toml"))).toBe(own);
  expect((await call("config path")).stdout).toBe(`${file}\n`);
});

test.each([
  ["set deploy.maxTries many", "invalid value 'many' for deploy.maxTries: expected an integer"],
  ["set apiUrll x", "unknown setting 'apiUrll'\n  did you mean 'apiUrl'?"],
  ["set maxTries 1", "did you mean 'deploy.maxTries'?"],
  ["set token=hunter22", "unknown setting 'token=…'"],
  ["set token hunter22 more", "token takes one value, but got 2"],
  ["set key", "missing a value for key"],
  ["set token", "stdin is empty"],
  ["set config.list.x 1", "unknown setting"],
  ["unset nope", "unknown setting 'nope'"],
])("config %s is refused, and stores nothing", async (line, message) => {
  const { call, file } = user();
  const { exitCode, stderr } = await call(`config ${line}`);
  expect([exitCode, existsSync(file)]).toEqual([2, false]);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain("hunter22");
});

test("a secret comes from stdin or a prompt, and is printed only with --reveal", async () => {
  const { call, saved } = user();
  await call("config set token", { stdin: "from-pipe\r\n" });
  expect(saved()).toEqual({ token: "from-pipe" });
  await call("config set token", { answers: { "Value for token?": "from-prompt" } });
  expect(await call("config get token")).toMatchObject({ exitCode: 1, stdout: "" });
  expect((await call("config get token --reveal")).stdout).toBe("from-prompt\n");
  expect((await call("config get key")).error.code).toBe("NOT_SET");
});

test("list shows each value's source, and hides secrets", async () => {
  const home = savedAs({ token: "hunter22", key: "top", deploy: { key: "inner" } });
  const { call, file } = user({ home });
  const { stdout, stderr } = await call("config list --json", { env: { APP_VALUE: "v" } });
  expect([JSON.parse(stdout), stderr]).toEqual([
    [
      { key: "token", value: "***", source: "config", origin: file },
      { key: "key", value: "top", source: "config", origin: file },
      { key: "value", value: "v", source: "env", origin: "APP_VALUE" },
      { key: "deploy.key", value: "inner", source: "config", origin: file },
      { key: "deploy.maxTries", value: "1", source: "default", origin: null },
    ],
    "",
  ]);
});

test.each([
  ["bad syntax", { "app.config.json": '{ "apiUrl":' }],
  ["a bad value", { "app.config.json": '{ "deploy": { "maxTries": "x" } }' }],
  ["a wrong shape", { "app.config.json": '{ "key": [1] }' }],
  ["two files in a folder", { "app.config.json": "{}", "app.config.toml": "" }],
])(
  "with %s in a config file, config and a command without --config still work",
  async (_what, project) => {
    const { call } = user({ project });
    expect((await call("deploy")).exitCode).toBe(2);
    for (const line of ["config set value 1", "config get value", "config unset key", "reset"])
      expect((await call(line)).exitCode).toBe(0);
    const { stdout, stderr } = await call("config list");
    expect(stdout).toMatch(/^value +1 +config/m);
    expect(stderr).toMatch(/^warning: .*app\.config\.json.*\n$/);
  },
);

test("a bad saved value and a key that the program has dropped can be removed", async () => {
  const { call, saved } = user({ home: savedAs({ apiUrl: "nonsense", gone: { old: "1" } }) });
  expect((await call("reset")).stderr).toContain("invalid value 'nonsense'");
  for (const key of ["apiUrl", "gone.old"]) await call(`config unset ${key}`);
  expect(saved()).toEqual({});
});

test("a write keeps what it does not know, and replaces another spelling of its key", async () => {
  const text =
    '{ "version": 1.0, "later": [1.10], "settings": { "x": 1, "d": { "max-tries": 2 } } }';
  const { call, file, saved } = user({ home: { [SAVED]: text } });
  await call("config set deploy.maxTries 5");
  expect(saved()).toEqual({ x: 1, d: { "max-tries": "5" } });
  expect(readOr(file)).toContain("1.10");
});

test.each([
  ['{ "version": 2, "entries": [] }', "upgrade the program"],
  ['{ "version": 1, "settings": { "token": "hun', "not valid JSON"],
  ['{ "key": "1" }', "correct or delete it"],
])("the saved file %s is refused, and never overwritten", async (text, message) => {
  const { call, file } = user({ home: { [SAVED]: text } });
  for (const line of ["deploy", "config set key 1", "config unset key"])
    expect(await call(line)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(message),
    });
  expect(readOr(file)).toBe(text);
  expect((await call("config list")).exitCode).toBe(0);
});

test("saveConfig takes typed values in sections, and null removes one", async () => {
  const { call, save, saved } = user();
  const apiUrl = new URL("https://example.com/");
  const values = { wait: 90_000, tags: ["a,b"], labels: { a: "1", b: "2" }, maxTries: 0 };
  await save({ apiUrl, key: "k", token: undefined, deploy: values });
  expect((await call("deploy")).result).toMatchObject({ apiUrl, key: "k", ...values });
  await save({
    apiUrl: null,
    deploy: { wait: null, tags: null, labels: null },
    "deploy.maxTries": null,
  });
  expect(saved()).toEqual({ key: "k" });
});

test.each([
  [{ deploy: { maxTries: 1.5 } }, "expected an integer"],
  [{ deploy: { nope: 1 } }, "unknown setting 'deploy.nope'"],
  [{ value: { a: 1 } }, "cannot be written as text"],
  [{ value: "x".repeat(2 ** 20) }, "would exceed the limit"],
])("saveConfig stores nothing if one value is wrong (%#)", async (values, message) => {
  const { save, file } = user();
  expect((await save({ key: "fine", ...values })).error.message).toContain(message);
  expect(existsSync(file)).toBe(false);
});

test("saving says what is missing without a config, or without a home", async () => {
  const bare = await invoke(app({ run: () => saveConfig({}) }));
  expect(bare.error.message).toContain("configFile({ name })");
  const homeless = await user().call("config set key 1", { env: { HOME: undefined } });
  expect(homeless.stderr).toContain("set HOME or XDG_CONFIG_HOME");
});

test('with paths: "file", a relative path is saved as the path that was meant', async () => {
  const { call, cwd } = user({ paths: "file" });
  await call("config set deploy.out dist");
  expect((await call("deploy")).result.out).toBe(join(cwd, "dist"));
});

test("keys and choices complete, and the tree is sound", async () => {
  const { call, root } = user();
  const offered = async (line) =>
    (await call(["completion", "fish", "--", line])).stdout.match(/(?<=^word\t)\S+/gm);
  expect(await offered("app config get deploy.m")).toEqual(["deploy.maxTries", "deploy.mode"]);
  expect(await offered("app config set deploy.mode ")).toEqual(["fast", "safe"]);
  expect(await checkCommand(root)).toEqual([]);
});

test("saveConfig warns of a variable or file that still wins, but not of this run's flag", async () => {
  const env = { APP_TOKEN: "expired" };
  const { save, call } = user({ home: { [OWN]: 'value = "own"' } });
  expect((await save({ token: "fresh" }, { env })).stderr).toBe(
    "warning: token is saved, but APP_TOKEN overrides it here\n",
  );
  expect((await save({ token: null }, { env })).stderr).toBe(
    "warning: token is still set by APP_TOKEN\n",
  );
  expect((await save({ value: null })).stderr).toMatch(
    /^warning: value is still set by .*config.toml\n$/,
  );
  await save({ token: "fresh" });
  expect(await call("save --token other")).toMatchObject({ exitCode: 0, stderr: "" });
});

test("removing a global secret warns of a subcommand's section that still holds one", async () => {
  const { save } = user({ home: savedAs({ token: "first", deploy: { token: "second" } }) });
  expect((await save({ token: null })).stderr).toMatch(
    /^warning: deploy.token is still set by .*\n$/,
  );
});

test("a write leaves the meaning of hand-written values, and says that it drops comments", async () => {
  const text = `{ "version": 1, // it's mine
    "settings": { "data": { "2": .5, "1": True }, "deploy": { "maxTries": 0x10, "wait": null } } }`;
  const args = { data: parseAsJson().global() };
  const { call, file } = user({ home: { [SAVED]: text }, args });
  const { result } = await call("deploy");
  expect(result).toMatchObject({ data: { 1: true, 2: 0.5 }, maxTries: 16 });
  expect((await call("config set key a//b")).stderr).toBe(
    `warning: the comments in ${file} were not kept\n`,
  );
  expect((await call("config set value x")).stderr).toBe("");
  expect((await call("deploy")).result).toEqual({ ...result, key: "a//b", value: "x" });
});

test("a key that only holds a used anchor gets no warning, and a misspelt section still does", async () => {
  const stderrFor = async (yaml) =>
    (await user({ project: { "app.config.yaml": yaml } }).call("deploy")).stderr;
  expect(
    await stderrFor("x-mode: &m fast\nshared:\n  a: &a {maxTries: 2}\ndeploy: {<<: *a, mode: *m}"),
  ).toBe("");
  expect(await stderrFor("shared: &a {maxTries: 2}")).toContain("unknown key 'shared'");
  expect(await stderrFor("deplyo: &a {maxTries: 2}\nsave: *a")).toContain("unknown key 'deplyo'");
});
