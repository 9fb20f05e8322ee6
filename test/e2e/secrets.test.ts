import { expect, test } from "bun:test";
import * as kit from "curtaincall";
import { configFile, saveConfig } from "curtaincall/config";
import { describeCommand, renderMan, renderMarkdown, renderSkill } from "curtaincall/docs";
import { password } from "curtaincall/prompts";
import { $, parallel, step, waitFor } from "curtaincall/script";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app, words } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

// One secret against everything that the kit prints. No name here marks a secret, so each is hidden
// because it was declared, or because it is a URL's login.

const SECRET = "Zq7-hunter-22x";
const LOGIN = `https://me:${SECRET}@example.com/`;
const { CliError, parseAsString: text } = kit;
const fail = (message) => Promise.reject(new Error(message));

/** Each is the `run` of a command, and gets the secret. */
const HOOKS = {
  throws: (it) => Promise.reject(Object.assign(new Error(`bad ${it}`), { config: { it } })),
  explains: (it) =>
    Promise.reject(new CliError(`no ${it}`, { hint: it, cause: new Error(btoa(it)) })),
  cleans: (it, { defer }) => defer(() => fail(`left ${encodeURIComponent(it)}`)),
  undoes: (it, { rollbackCommand }) => rollbackCommand(["false", it]) && fail("stop"),
  spawns: (it, { spawn }) => spawn([`missing-${it}`]),
  runs: (it) => $`sh -c ${`echo ${it}; echo ${it} >&2; false`}`.quiet(),
  traces: (it) => $`true ${it}`.verbose(),
  steps: (it) => step(`Use ${it}`, () => fail(it), { retry: 1 }),
  races: (it) => parallel({ [it]: () => fail(it), other: () => fail(it) }, { keepGoing: true }),
  waits: (it) => waitFor({ file: it, timeout: 1 }),
  chooses: (it, { ask }) => ask("name", { message: "Name?", choices: ["a"], fallback: it }),
  types: async () => fail(await password({ message: "Password?" })),
  saves: (it) => saveConfig({ port: it }),
  updates: () => saveConfig(({ hosts }) => fail(hosts.a)),
  documents: async (_it, { command: { root } }) => {
    const pages = [renderMarkdown, renderMan, renderSkill, describeCommand].map((it) => it(root));
    console.log(JSON.stringify(await Promise.all(pages)));
  },
};

const commandOf = (name, fields) => [name, app({ ...fields, meta: { name, ...fields.meta } })];
const root = app({
  args: {
    code: text.secret().global(),
    hosts: kit.parseAsRecord(text).secret().global(),
    name: text.global(),
    port: kit.parseAsPort.global(),
    url: kit.parseAsUrl.global(),
  },
  builtins: { verbose: ["--verbose"] },
  commands: {
    ...Object.fromEntries([
      ...Object.entries(HOOKS).map(([name, hook]) =>
        commandOf(name, { run: (context) => hook(context.args.code, context) }),
      ),
      commandOf("login", {
        args: { pin: kit.parseAsInteger.secret(), word: text.secret().map(JSON.parse) },
      }),
      commandOf("defaults", {
        args: {
          own: text.secret().withDefault(SECRET),
          level: kit.parseAsEnum([SECRET]).secret(),
          mirror: kit.parseAsUrl.withDefault(new URL(LOGIN)),
        },
      }),
      commandOf("checks", { validate: ({ code }) => `refused ${code}` }),
      commandOf("asks", {
        args: { who: text.withPrompt("Who?"), pass: text.secret().withPrompt("Pass?") },
      }),
      commandOf("reports", { run: ({ args }) => fail(args.code), output: true }),
    ]),
    config: () => import("curtaincall/config"),
    completion: () => import("curtaincall/completion"),
    repl: () => import("curtaincall/repl"),
  },
});

const saved = (settings) => ({
  files: { "app/saved-settings.json": JSON.stringify({ version: 1, settings }) },
});
const yaml = (content) => ({ files: { "app.config.yaml": content } });
const IN_VARIABLE = { env: { APP_CODE: SECRET } };

// Each row has a command line, a text that shows that the place was reached, and the surroundings.
const PLACES = [
  // Help, docs and completion
  ["defaults --help", "https://***@example.com"],
  ["--help", "--code", IN_VARIABLE],
  ["documents", "https://***@example.com"],
  [["completion", "fish", "--", "app defaults --"], "--mirror"],
  [
    ["completion", "fish", "--", "app config get hosts."],
    "hosts.a",
    saved({ hosts: { a: SECRET } }),
  ],
  // Usage errors
  [`login ${SECRET}`, "unexpected argument"],
  ["login --pin 1 hunter", "unexpected argument '***'"],
  [`checks ${SECRET}`, "unexpected argument"],
  [SECRET, "unknown command"],
  [`login --pin ${SECRET}`, "invalid value for --pin"],
  ["login --pin -", "invalid value for --pin", { stdin: SECRET }],
  [`login --word ${SECRET}`, "invalid value for --word"],
  [`login --pinn ${SECRET}`, "unknown option"],
  [`login --pinn=${SECRET}`, "unknown option"],
  [`login --code -${SECRET}`, "needs a value"],
  [`login --hosts ${SECRET}`, "expected key=value"],
  [`login --port ${SECRET}`, "invalid value '***'", IN_VARIABLE],
  [`login --port ${LOGIN}`, "https://***@"],
  ["checks", "refused ***", IN_VARIABLE],
  ["defaults --level x", "invalid value for --level"],
  ["repl", "invalid value for --pin", { stdin: `login --pin ${SECRET}\n` }],
  // Config files
  ["login", "near line 1", yaml(`code: "${SECRET}`)],
  ["login", "unknown key 'login.code:…'", yaml(`login: {code:${SECRET}}`)],
  ["login", "unknown key 'code=…'", yaml(`code=${SECRET}:`)],
  ["login", "'hosts.a.com:…'", yaml(`hosts: {a.com:${SECRET}}`)],
  ["login", "invalid value for --pin", yaml(`login: {pin: ${SECRET}}`)],
  ["login", "unset login.pin", saved({ login: { pin: SECRET } })],
  ["login", "unset port", saved({ code: SECRET, port: SECRET })],
  ["login", "edit that file", saved({ [`code=${SECRET}`]: "" })],
  // The config command
  ["config list", "https://***@", saved({ url: LOGIN })],
  ["config list --json", "Bearer ***", { ...saved({ name: `Bearer ${SECRET}` }), ...IN_VARIABLE }],
  ["config list", "x***", saved({ name: `x${SECRET}`, hosts: { a: SECRET } })],
  [
    "config list",
    "x***",
    { ...saved({ name: `x${SECRET}`, hosts: { a: SECRET } }), env: { APP_HOSTS: "b=1" } },
  ],
  ["config list", "x***", saved({ name: `x${SECRET}`, asks: { pass: SECRET } })],
  ["config list", "?token=***", saved({ url: "https://example.com/?token=hunter-33" })],
  ["config get code", "--reveal", IN_VARIABLE],
  ["config get hosts.a", "--reveal", saved({ hosts: { a: SECRET } })],
  ["config get url", "--reveal", saved({ url: LOGIN })],
  ["config get name", "--reveal", saved({ name: SECRET, code: SECRET })],
  [`config set ${SECRET}`, "unknown setting '***'"],
  [`config set code=${SECRET}`, "unknown setting 'code=…'"],
  [`config set code:${SECRET}`, "unknown setting 'code:…'"],
  [`config set hosts.a=${SECRET}`, "unknown setting 'hosts.a=…'"],
  [`config set ${SECRET} code`, "must come before its value"],
  [`config set code ${SECRET} more`, "takes one value"],
  [`config set login.pin ${SECRET}`, "invalid value for login.pin"],
  [`config set port ${SECRET}`, "invalid value '***'", saved({ code: SECRET })],
  ["config set hosts b=1", "dropped 'a'", saved({ hosts: { a: SECRET } })],
  ["config unset code", "still set by APP_CODE", IN_VARIABLE],
  ["saves", "invalid value '***'", IN_VARIABLE],
  ["updates", "error: ***", { ...saved({ hosts: { a: SECRET } }), env: { APP_HOSTS: "b=1" } }],
  // Questions, and the command that repeats the run
  ["asks", "Supply APP_PASS yourself", { answers: ["me", SECRET] }],
  ["asks --pass -", "--who=me", { answers: ["me"], stdin: SECRET }],
  ["chooses", "expected one of a", { env: { APP_CODE: SECRET, APP_NAME: SECRET } }],
  ["types", "error: ***", { answers: [SECRET] }],
  // Reports, steps and commands
  ["throws --verbose", "config:", IN_VARIABLE],
  ["throws --code -", "bad ***", { stdin: SECRET }],
  ["explains", "caused by: ***", IN_VARIABLE],
  ["reports --json", '"message":"***"', IN_VARIABLE],
  ["cleans", "left ***", IN_VARIABLE],
  ["undoes", "false '***'", IN_VARIABLE],
  ["spawns", "missing-***", IN_VARIABLE],
  ["runs", "| ***", IN_VARIABLE],
  ["traces", "true '***'", IN_VARIABLE],
  ["steps", "Use ***", IN_VARIABLE],
  ["steps", "::error", { env: { APP_CODE: SECRET, GITHUB_ACTIONS: "true" } }],
  ["races", "***", IN_VARIABLE],
  ["waits", "***", IN_VARIABLE],
];

test.each(PLACES.map(([line, reached, options = {}]) => [words(line), reached, options]))(
  "%j shows no secret, where it prints %j",
  async (line, reached, { files = {}, env = {}, ...options }) => {
    const cwd = scratch({ ".git": "", ...files });
    const config = configFile({ name: "app" });
    const all = {
      ...options,
      cwd,
      config,
      envPrefix: "APP",
      env: { XDG_CONFIG_HOME: cwd, ...env },
    };
    const { stdout, stderr } = await invoke(root, line, all);
    expect(stdout + stderr).toContain(reached);
    // The request that GitHub's runner hides a secret has to hold it.
    expect((stdout + stderr).replace(/^::add-mask::.*\n/gm, "")).not.toContain("hunter");
  },
);

const asking = await command(
  `args: { code: parseAsString.secret().global(), url: parseAsUrl.withDefault(new URL("${LOGIN}")).global() },
  commands: {
    config: () => import("curtaincall/config"),
    offers: { meta: { name: "offers" }, run: ({ ask }) => ask("url") },
    lists: { meta: { name: "lists" }, run: ({ ask }) => ask("url", { choices: [{ value: new URL("${LOGIN}"), hint: "${SECRET}" }] }) },
    wipes: { meta: { name: "wipes", effect: "destroy" }, confirm: ({ args }) => "Wipe " + args.code, run() {} },
  }`,
  {
    before: 'import { configFile } from "curtaincall/config";',
    options: '{ envPrefix: "APP", config: configFile({ name: "app" }) }',
  },
);

test.each([
  ["offers", "https://***@", "\r"],
  ["lists", "https://***@", "\r"],
  ["wipes", "Wipe ***", "y\r"],
  ["config set url", "https://***@", "\r"],
  ["config set code", "Value for code?", `${SECRET}\r`],
])("at a terminal, the question of '%s' shows no secret", async (line, reached, keys) => {
  const env = { CI: undefined, XDG_CONFIG_HOME: scratch(), APP_CODE: SECRET };
  await using terminal = spawnTerminal([...asking, ...words(line)], { env });
  await terminal.waitFor(reached);
  terminal.type(keys);
  expect(await terminal.exited).toBe(0);
  expect(terminal.output).not.toContain("hunter");
});

test("the user and host of a secret login stay readable", async () => {
  const login = JSON.stringify({
    "a.test": { user: "octocat", scopes: ["repo"], token: SECRET, other: "sesame" },
  });
  const run = () => fail(`octocat/repo-tools ${SECRET} sesame`);
  const { stderr } = await invoke(app({ args: { login: kit.parseAsJson().secret() }, run }), [
    "--login",
    login,
  ]);
  expect(stderr).toContain("octocat/repo-tools *** ***");
});

test("a stray word that looks like a name is still quoted", async () => {
  for (const word of ["release-2024", "notes.v2.txt", "extra"])
    expect((await invoke(root, ["checks", word])).stderr).toContain(
      `unexpected argument '${word}'`,
    );
});
