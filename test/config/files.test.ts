import { describe, expect, test } from "bun:test";
import { chownSync } from "node:fs";
import { join } from "node:path";
import * as kit from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app, resolved, words } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";

const { parseAsString: string, parseAsInteger: integer } = kit;
const config = configFile({ name: "app" });
const args = {
  name: string,
  dryRun: kit.parseAsBoolean,
  size: integer,
  big: kit.parseAsBigInt,
  ratio: kit.parseAsFloat,
  since: kit.parseAsDate,
  tags: string.variadic(),
  list: kit.parseAsList(string),
  map: kit.parseAsRecord(string),
  data: kit.parseAsJson(),
};
const read = (extension, content, line = "") =>
  resolved({ args }, line, {
    config,
    cwd: scratch({ ".git": "", [`app.config.${extension}`]: content }),
  });

const CLEAN = {
  json: '{\n"name": "Zoë 1.10",\n"dryRun": true,\n"size": 3\n}\n',
  toml: 'name = "Zoë 1.10"\ndryRun = true\nsize = 3\n',
  yaml: "name: Zoë 1.10\ndryRun: true\nsize: 3\n",
};
const SAVED_AS = {
  clean: (text) => text,
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  "UTF-16 without a mark": (text) => Buffer.from(text, "utf16le"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "dry-run": (text) => text.replace("dryRun", "dry-run"),
  dry_run: (text) => text.replace("dryRun", "dry_run"),
  yes: (text) => text.replace("true", '"yes"'),
  "3.0": (text) => text.replace("3", "3.0"),
};

describe.each(Object.entries(CLEAN))("%s", (extension, text) => {
  test.each(Object.entries(SAVED_AS))("%s gives the same values", async (_name, save) => {
    expect(await read(extension, save(text))).toMatchObject({
      args: { name: "Zoë 1.10", dryRun: true, size: 3 },
      stderr: "",
    });
  });

  test("an empty file sets nothing", async () => {
    for (const content of ["", " \n", extension === "json" ? "// none" : "# none"]) {
      expect(await read(extension, content)).toMatchObject({ exitCode: 0, args: { name: null } });
    }
  });
});

test.each([
  ["jsonc", '{ /* c */ "size": 3, // c\n "$schema": "x", }', { size: 3 }],
  [
    "json",
    '{"big":9007199254740993,"ratio":1.50,"name":null}',
    { big: 9007199254740993n, ratio: 1.5, name: null },
  ],
  [
    "json",
    '{ "tags": ["a", "b"], "list": ["a,b", "c"], "data": { "x": [1.0, null] } }',
    { tags: ["a", "b"], list: ["a,b", "c"], data: { x: [1, null] } },
  ],
  [
    "toml",
    'since = 2026-04-03\nname = 2026-04-03\nsize = 1_000\n[map]\n"a=b" = "c"',
    { since: new Date("2026-04-03"), name: "2026-04-03", size: 1000, map: { "a=b": "c" } },
  ],
  ["toml", "since = 2026-04-03T10:00:00+02:00", { since: new Date("2026-04-03T08:00Z") }],
  [
    "yml",
    "dry-run: yes\nname: 1.1\nratio: 1.10\nsize: 0x10\ntags: one\nmap: { 1.10: x }",
    { dryRun: true, name: "1.1", ratio: 1.1, size: 16, tags: ["one"], map: { "1.10": "x" } },
  ],
  [
    "yaml",
    "name: '1.10'\ndata: &a { x: 1, y: 1 }\nmap:\n  <<: *a\n  y: 2",
    { name: "1.10", map: { x: "1", y: "2" } },
  ],
  ["yaml", "name: 12345678901234567890", { name: "12345678901234567890" }],
  ["yaml", "name: |\n  a: 010\n  a: 010\n", { name: "a: 010\na: 010\n" }],
  [
    "yaml",
    'map:\n  "type: bug": red\n  "type: feature": blue',
    { map: { "type: bug": "red", "type: feature": "blue" } },
  ],
  [
    "json",
    '{ "map": { "a\\": 1": "x", "a\\": 2": "y" } }',
    { map: { 'a": 1': "x", 'a": 2': "y" } },
  ],
  [
    "yaml",
    "data: [2024_03_05, 0b11]\nname: 2024_03_05\nsize: 1_000",
    { data: ["2024_03_05", "0b11"], name: "2024_03_05", size: 1000 },
  ],
  ["yaml", "tags: [\n  a,\n]\nname: ,", { tags: ["a"], name: "," }],
  ["yaml", "name: |\n  ```sh\n  a\u00a0b\n  ```", { name: "```sh\na\u00a0b\n```\n" }],
  ["json", "{\u00a0'name': 'a',\u00a0'dryRun': True },", { name: "a", dryRun: true }],
  ["yaml", "map:\n \u00a0a: x\n \u00a0b: y", { map: { a: "x", b: "y" } }],
  ["toml", "big = 9007199254740993\nsize = 09", { big: 9007199254740993n, size: 9 }],
  ["toml", "size = 007\nratio = 010.5", { size: 7, ratio: 10.5 }],
  ["toml", 'name = "\\x41\\ud83d\\ude00"', { name: "A😀" }],
  ["yaml", "size: 0755", { size: 755 }],
  [
    "yaml",
    "name: '!dist/**'\ntags: [!!str 1.10, ! 010]",
    { name: "!dist/**", tags: ["1.10", "010"] },
  ],
  ["yaml", "%TAG !y! tag:yaml.org,2002:\n---\nname: !y!str 1.10", { name: "1.10" }],
  ["yaml", "name: !<tag:yaml.org,2002:str> 1.10", { name: "1.10" }],
  ["yaml", "name: \x1b[1ma\tb\ntags:\t[a,\tb]", { name: "\x1b[1ma\tb", tags: ["a", "b"] }],
  ["yaml", "tags: [&a\n x, *a]", { tags: ["x", "x"] }],
  ["yaml", "data: { [a, {b: c}]: 1 }", { data: { "[a, {b: c}]": 1 } }],
  [
    "yaml",
    "data:\n- a: { b: 1 # c\n  , d: 2\n  }\nname: |\n  ]\n  {\n    x\n  }\n",
    { data: [{ a: { b: 1, d: 2 } }], name: "]\n{\n  x\n}\n" },
  ],
])("%s: %j is read as meant", async (extension, content, expected) => {
  expect(await read(extension, content)).toMatchObject({ args: expected, stderr: "" });
});

const bomb = Array.from({ length: 22 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join(
  "\n",
);

test.each([
  ["line 2 is not UTF-8", "toml", Buffer.from('size = 1\nname = "Zoë"', "latin1")],
  ["'name' is text", "yaml", "name: 1.10"],
  ["'name' is text", "yaml", "name: 010"],
  ["'name' is text", "yaml", "name: TRUE"],
  ["'name' is text", "json", '{"name":1e3}'],
  ["'name' is text", "toml", "name = 2026-04-03T10:00:00+02:00"],
  ["'tags' is text", "yaml", "tags: [1.9, 1.10]"],
  ["would be rounded", "yaml", "size: 9007199254740993"],
  ["'dryRun' and 'dry-run' are the same key", "yaml", "dryRun: true\ndry-run: false"],
  ["'data.zip' is text", "yaml", "data: { zip: 01234 }"],
  ["'name' is text", "json", '{ "name":/* c */1.10, "tags": "1.1" }'],
  ["expected an integer", "yaml", "size: 0x_"],
  ["'é' is set twice", "yaml", "é : 1\né : 2"],
  ["'size' is set twice", "yaml", "size: 1\nsize: 2"],
  ["'size' is set twice", "json", '{ "size": 1, "size": 2 }'],
  ["'name' needs a single value", "json", '{ "name": ["a"] }'],
  ["not valid JSON, near line 3", "json", '{\n"size": 1,\n"name": oops,\n"x": 1\n}'],
  ["not valid JSON", "json", '{ "size": 1 } { "size": 2 }'],
  ["not valid TOML, near line 2 (Strings must be quoted)", "toml", "size = 1\nname = oops\nx = 1"],
  ["one table", "yaml", "size: 1\n---\nsize: 2"],
  ["larger than the limit", "json", " ".repeat(2 ** 20 + 1)],
  ["more than 100 levels", "json", `{ "data": ${"[".repeat(100)}${"]".repeat(100)} }`],
  ["more than 100 levels", "yaml", "[".repeat(100_000)],
  ["more than 100 levels", "toml", `${"a.".repeat(100_000)}a = 1`],
  ["more than 100 levels", "yaml", "a: &a [*a]"],
  ["aliases expand", "yaml", `a0: &a0 x\n${bomb}`],
  ["aliases expand", "yaml", `a: &a ${"x".repeat(100_000)}\nb: [${"*a,".repeat(100)}]`],
  ["aliases expand", "yaml", `a: &a { b: 1 }\nc:\n${"- <<: *a\n".repeat(1001)}`],
  ["aliases expand", "yaml", `a: &a { ${"k".repeat(9000)} }\n<<: [${"*a,".repeat(300)}]`],
  ["more than 100 levels", "yaml", "{".repeat(100_000)],
  ["more than 100 levels", "yaml", "? ".repeat(100_000)],
  ["more than 100 levels", "toml", `a = ${"{ a = ".repeat(100_000)}`],
  ["not valid JSON, near line 1", "json", '{ "tags": ["a"] }],\n  "size": 8080 }'],
  ['near line 2 (the " is not closed)', "toml", 'size = 1\nname = "a\nratio = 1'],
  ["near line 1 (unknown escape", "yaml", 'name: "C:\\Users"'],
  ["near line 2 (there is no such date", "toml", "size = 1\nsince = 2026-02-30"],
  ["near line 2 (indent with spaces", "yaml", "map:\n\ta: b"],
  ["near line 3 (the line does not fit", "yaml", "map:\n    a: 'b'\n  c: d"],
  ["near line 1 (a value with ': ' in it must be quoted", "yaml", "name: fix: a bug"],
  ["near line 1 (no anchor has that name", "yaml", "name: *.ts"],
  ["line 2 (unknown tag; a value that starts with '!' must be quoted", "yaml", "a: 1\nb: !dist/**"],
  ["unknown tag", "yaml", "name: !secret api_key"],
  ["unknown tag", "yaml", "name: !env 'HOME'"],
  ["unknown tag", "yaml", "name: !a!b!"],
  ["unknown tag", "yaml", "tags: !reset [a]"],
  ["unknown tag", "yaml", "name: !!python/name:os.system"],
  ["unknown tag", "yaml", "%TAG !! tag:example.com,2000:\n---\nsize: !!int 1"],
  ["unknown escape", "yaml", 'name: "\\U00110000"'],
  ["unknown escape", "json", '{ "name": "bin\\x64" }'],
  ["unknown escape", "json", '{ "name": "C:\\vendor" }'],
  ["unknown escape", "toml", 'name = "\\ud800"'],
  ["'size' starts with a zero", "toml", "size = 0755"],
  ["'size' starts with a zero", "json", '{ "size": 010 }'],
  ["'data' starts with a zero", "json", '{ "data": [-012] }'],
  ["'size' starts with a zero", "yaml", "%YAML 1.1\n---\nsize: 0755"],
  ['near line 2 (the " is not closed)', "yaml", 'size: 1\nname: "a\nratio: 1'],
  ["near line 2 (a bracket is not closed", "yaml", "tags: [a,\nsize: 1"],
  ["near line 2 (expected ': ')", "yaml", "size: 1\nname a\nratio: 1"],
  ["near line 1 (a value that starts with '@' must be quoted", "yaml", "name: @scope/a"],
  ["near line 1 (a value that starts with '|' or '>'", "yaml", "name: >=1.2"],
  ["near line 5", "yaml", "tags: [\n  a\n]\nname: a\n, b"],
  ["'map.b' needs a single value", "yaml", "map:\n  a: x\n  b:\n"],
  ["'map.b' is text", "toml", "[map]\nb = 1.10"],
  ["'data[1].zip' is text", "yaml", "data: [1, { zip: 01234 }]"],
  ["put it in quotes (item 2)", "yaml", "list: [1.9, 1.10]"],
  ["'name' is text", "yaml", "name: .inf"],
  ["'map.a' is set twice, the second time on line 3", "yaml", "map:\n  a: 1\n  'a': 2"],
  ["'map.a' is set twice", "yaml", "map: { <<: { a: 0 }, a: 1, a: 2 }"],
  ["'data[0].a-' is set twice", "json", '{ "data": [{ "a-": 1, "\\u0061-": 2 }] }'],
  ["'map.a' is set twice", "toml", "[map]\na = 1\na = 2"],
  ["'map' is set twice", "toml", "[map]\n[map]"],
  ["'map' is set twice", "toml", "map = { a = 1 }\nmap.b = 2"],
  ["'data' is set twice", "toml", "data = []\n[[data]]"],
  ["near line 2 (the line has a no-break space", "toml", "size = 1\nname\u00a0= 'a'"],
  ["near line 1 (the line has a no-break space", "toml", "size =\u00a01"],
  ["near line 1 (the line has a no-break space", "yaml", "size:\u00a01"],
  ["near line 1 (the line has a no-break space", "yaml", "size:\u00a01\nname: a"],
  ["near line 2 (the line has a no-break space", "yaml", "name: a\nsize:\u00a01"],
  ["near line 2 (the line has a no-break space", "yaml", "map:\n\u00a0\u00a0name: a"],
  ["near line 2 (the line has a no-break space", "yaml", "tags:\n  -\u00a0a"],
  ["near line 2 (the line has a no-break space", "yaml", "tags:\n \u00a0- a"],
  ["'map' has a no-break space", "yaml", "map:\n  a:\u00a0b"],
  ["'size' has a no-break space", "yaml", "size: 3\u00a0"],
  ["near line 1 (that is a Markdown code fence", "json", '```json\n{ "size": 1 }\n```'],
  ["near line 1 (that is a Markdown code fence", "toml", "```toml\nsize = 1\n```"],
  ["near line 1 (that is a Markdown code fence", "yaml", "~~~yaml\nsize: 1\n~~~"],
  ["near line 2 (that is a Markdown code fence", "yaml", "size: 1\n```\n"],
])("refusal %#: %s, in a named %s file", async (cause, extension, content) => {
  const { exitCode, stderr } = await read(extension, content);
  expect([exitCode, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr).toContain(`app.config.${extension}`);
});

test("an unknown key gets a warning with a suggestion, and __proto__ is just another", async () => {
  const { exitCode, stderr } = await read(
    "json",
    '{ "dry_rnu": true, "__proto__": { "name": "x" } }',
  );
  expect([exitCode, stderr]).toEqual([
    0,
    expect.stringMatching(
      /^warning: .*'dry_rnu'; did you mean 'dryRun'\?\nwarning: .*'__proto__'\n$/,
    ),
  ]);
});

test.each([
  ["json", '{ "name": hunter2 }'],
  ["toml", 'name = "hunter2'],
  ["yaml", "name: *hunter2"],
  ["yaml", "name: !hunter2"],
  ["yaml", "name: !hunter2^"],
  ["yaml", "name: !hunter2!x"],
  ["yaml", 'name: "hunter2'],
])("a syntax error in %s does not quote the file", async (extension, content) => {
  const { exitCode, stderr } = await read(extension, content);
  expect([exitCode, stderr.includes("hunter2")]).toEqual([2, false]);
});

test("a record's invalid value is quoted with its own key", async () => {
  const cwd = scratch({ ".git": "", "app.config.yaml": "ports: { web: 80, db: x }" });
  const ports = kit.parseAsRecord(integer);
  expect((await resolved({ args: { ports } }, "", { config, cwd })).stderr).toContain("'db=x'");
});

test("a large file is read to its end", async () => {
  const pairs = Array.from({ length: 30_000 }, (_, at) => [`key-${at}`, `é${at}`]);
  const content = `[map]\n${pairs.map(([key, value]) => `${key} = "${value}"`).join("\n")}`;
  expect((await read("toml", content)).args.map).toEqual(Object.fromEntries(pairs));
});

test("a large YAML file may close every bracket under its key", async () => {
  const lines = Array.from({ length: 20_000 }, (_, at) => `  k${at}: [\n    ${at}\n  ]`);
  const { data } = (await read("yaml", `data:\n${lines.join("\n")}`)).args;
  expect(Object.values(data)).toEqual(lines.map((_, at) => [at]));
});

test("YAML may be nested right up to the limit", async () => {
  const nested = (levels) => Array.from({ length: levels }, (_, at) => `${" ".repeat(at)}data:`);
  expect((await read("yaml", `${nested(100).join("\n")} x`)).exitCode).toBe(0);
  expect((await read("yaml", `${nested(101).join("\n")} x`)).stderr).toContain("100 levels");
});

test("a folder or a pipe with a config file's name is refused", async () => {
  const cwd = scratch({ "folder.json/x": "" });
  await Bun.$`mkfifo ${cwd}/pipe.json`;
  for (const name of ["folder.json", "pipe.json"]) {
    const { stderr } = await resolved({ args }, `--config ${name}`, { config, cwd });
    expect(stderr).toContain(`${name}: it is not a file`);
  }
});

test("help and version work with a broken file", async () => {
  const cwd = scratch({ "app.config.json": "{" });
  const root = app({ meta: { name: "app", version: "1" } });
  expect((await invoke(root, ["--help"], { config, cwd })).stdout).toContain("--config <path>");
  expect(await invoke(root, ["--version"], { config, cwd })).toMatchObject({
    stdout: "1\n",
    stderr: "",
  });
});

describe("the search", () => {
  const top = scratch({
    "app.config.json": '{ "ratio": 1 }',
    "repo/.git/HEAD": "",
    "repo/app.config.toml": 'name = "repo"\nsize = 1',
    "repo/a/app.config.yaml": "name: near",
    "repo/a/b/app.config.ts": "throw new Error('config was run')",
    "repo/a/b/other.yml": "size: 9",
    "repo/two/app.config.json": "",
    "repo/two/app.config.yml": "",
    "xdg/app/app.config.json": '{ "size": 2, "dryRun": true }',
    "home/.config/app/config.toml": "dryRun = false",
  });
  const from = (folder, line = "", env = { XDG_CONFIG_HOME: join(top, "xdg") }) =>
    resolved({ args }, line, { config, cwd: join(top, folder), env });

  test("goes up to the repository's root and then to the user's folder; the nearer key wins", async () => {
    expect((await from("repo/a/b")).args).toMatchObject({
      name: "near",
      size: 1,
      dryRun: true,
      ratio: null,
    });
    expect((await from("repo", "", { HOME: join(top, "home") })).args.dryRun).toBe(false);
  });

  test("--config names the only file", async () => {
    expect((await from("repo/a/b", "--config other.yml")).args).toMatchObject({
      name: null,
      size: 9,
    });
  });

  test.each([
    ["repo", "--config nope.json", "nope.json: it does not exist"],
    ["repo/a/b", "--config app.config.ts", "must end in one of .json"],
    ["repo/two", "", "app.config.json: app.config.yml is in the same folder"],
  ])("in %s, '%s' is refused", async (folder, line, cause) => {
    expect(await from(folder, line)).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining(cause),
    });
  });

  test.if(process.getuid() === 0)(
    "outside a repository, another user's file above is skipped",
    async () => {
      chownSync(join(top, "app.config.json"), 12345, 12345);
      expect(await from("home")).toMatchObject({
        args: { ratio: null },
        stderr: expect.stringContaining("another user"),
      });
    },
  );
});

test("a subcommand's values sit under its name, where they may replace a global one", async () => {
  const add = app({
    args: { size: integer },
    run: ({ args }) => console.log(JSON.stringify(args)),
  });
  const root = app({
    args: { name: string.global() },
    commands: {
      remote: app({ commands: { "add-one": add } }),
      other: () => Promise.reject("loaded"),
    },
  });
  const cwd = scratch({
    ".git": "",
    "app.config.toml": 'name = "top"\n[other]\nx = 1\n[remote.add_one]\nsize = 2\nname = "inner"',
  });
  expect(await invoke(root, words("remote add-one"), { config, cwd })).toMatchObject({
    stdout: '{"name":"inner","size":2}\n',
    stderr: "",
  });
});
