import { expect, test } from "bun:test";
import {
  parseAsBoolean,
  parseAsDuration,
  parseAsEnum,
  parseAsInteger,
  parseAsString,
  renderHelp,
} from "curtaincall";
import { invoke, spawnTerminal } from "curtaincall/testing";
import { app } from "../../support/commands.ts";
import { command } from "../../support/programs.ts";

const deploy = app({
  meta: {
    name: "deploy",
    description: "Ship a build.\nIt waits until it is live.",
    aliases: ["d"],
  },
  args: {
    target: parseAsEnum(["dev", "live"]).positional().withDescription("Where to"),
    files: parseAsString.positional().variadic().optional(),
    cache: parseAsBoolean.withDefault(true),
    token: parseAsString.withRequired().withEnv("TOKEN").withPlaceholder("key"),
    wait: parseAsDuration
      .withAlias("w")
      .withDefault(90_000)
      .withGroup("TIMING")
      .withDescription("How long to wait"),
    tries: parseAsInteger.withRange(1, 5).withGroup("TIMING").deprecated(),
    inner: parseAsString.hidden(),
  },
  help: { header: "HEAD", footer: "FOOT", examples: ["app deploy dev"] },
});
const root = app({
  meta: { name: "app", version: "1.0.0" },
  args: { color: parseAsString.withImplicit("auto").global() },
  commands: {
    logs: { load: async () => deploy, description: "Read logs", group: "INSPECT" },
    deploy,
    inner: { load: async () => deploy, hidden: true },
  },
});

test("a subcommand's help has its path, groups, notes and inherited options, and no variable's value", async () => {
  expect((await invoke(root, ["d", "--help"], { env: { TOKEN: "value" } })).stdout).toBe(`HEAD

app deploy 1.0.0
Ship a build.
It waits until it is live.

USAGE
  app deploy <target> [files...] [options]

ARGUMENTS
  <target>                Where to (choices: dev, live)
  [files...]

OPTIONS
      --[no-]cache        (default: true)
      --token <key>       (required) (env: TOKEN)

TIMING
  -w, --wait <duration>   How long to wait (default: 1m30s)
      --tries <integer>   (1 to 5) (deprecated)

GLOBAL OPTIONS
      --color[=<string>]  (alone: auto)

OTHER OPTIONS
      --no-input          Never ask questions
      --no-color          Turn colour off
  -h, --help              Show this help
  -v, --version           Show the version

EXAMPLES
  app deploy dev

FOOT
`);
});

test("commands are listed by group, without hidden ones", () => {
  expect(renderHelp(root)).toMatch(
    /\nCOMMANDS\n {2}deploy, d +Ship a build.\n\nINSPECT\n {2}logs +Read logs\n\n/,
  );
});

test("a word after the command filters its options", async () => {
  const { stdout } = await invoke(root, ["help", "deploy", "WAIT"]);
  expect(stdout.match(/--[\w-]+/g)).toEqual(["--wait"]);
  expect((await invoke(root, ["help", "deploy", "zzz"])).stdout).toContain(
    "No option matches 'zzz'",
  );
});

test("usage and render replace what is generated", async () => {
  expect((await invoke(app({ help: { usage: "app MAGIC" } }), ["x"])).stderr).toContain(
    "usage: app MAGIC",
  );
  expect(
    renderHelp(app({ help: { render: (self, meta) => `${self.meta.name} ${meta.name}` } })),
  ).toBe("app app");
});

test.each([
  ["its third argument", (_self, _meta, generated) => `Plugins: none\n${generated()}`],
  ["renderHelp", (self) => `Plugins: none\n${renderHelp(self)}`],
])("render builds on the generated help through %s, with what is inherited", async (_, render) => {
  const tree = (help) =>
    app({ args: { region: parseAsString.global() }, commands: { ship: app({ help }) } });
  const { stdout } = await invoke(tree({}), ["ship", "-h"], { envPrefix: "APP" });
  expect(stdout).toMatch(/app ship.*--region.*APP_REGION/s);
  const extended = tree({ render });
  for (const flag of ["-h", "--help"]) {
    expect((await invoke(extended, ["ship", flag], { envPrefix: "APP" })).stdout).toBe(
      `Plugins: none\n${stdout}`,
    );
  }
});

test("context.help() is what --help prints for the chosen command, in an ancestor's hook too", async () => {
  const print = ({ help }) => console.log(help());
  const tree = app({
    args: { region: parseAsString.global() },
    setup: print,
    commands: { ship: app({ run: print }) },
  });
  const { stdout } = await invoke(tree, ["ship", "--help"]);
  expect(stdout).toStartWith("app ship\n");
  expect((await invoke(tree, ["ship"])).stdout).toBe(stdout + stdout);
});

test.each([
  "https://example.com/my-org/my-tool/blob/main/docs/configuration.md#force-and-more",
  "~/Library/Application-Support/my-org/my-tool/profiles/default/settings.local.json",
  "C:\\Users\\someone\\AppData\\Roaming\\my-org\\my-tool\\profiles\\default\\settings.json",
])("%s is never split", async (path) => {
  const command = app({
    meta: { name: "app", description: `See ${path}.` },
    args: { file: parseAsString.withDescription(`See (${path})`).withDefault(path) },
    help: { examples: [`app --file ${path}`], footer: path },
  });
  for (const env of [{ COLUMNS: "40" }, { FORCE_COLOR: "1" }]) {
    expect((await invoke(command, ["-h"], { env })).stdout.split(path)).toHaveLength(6);
  }
});

test("a terminal with no size counts as 80 columns", async () => {
  const argv = await command(`help: { footer: "${"word ".repeat(30)}" }`);
  const script = 'stty cols 0 rows 0 && exec "$@" -h';
  await using terminal = spawnTerminal(["sh", "-c", script, "sh", ...argv], { columns: 120 });
  expect(await terminal.exited).toBe(0);
  expect(Math.max(...terminal.text.split("\n").map((line) => line.length))).toBe(79);
});

const WIDE =
  "部署一个构建到选定的环境并等待它上线 👩‍👩‍👧‍👦 🚀🚀 then some words, and aVeryLongWordThatCannotBeBrokenAnywhereAtAllReally";

test.each([40, 57, 80])("at %d columns no line is wider, and no text is lost", async (columns) => {
  const args = {
    "a-rather-long-option-name-indeed": parseAsString.withDescription(WIDE),
    b: parseAsEnum(WIDE.split(" ")).withDescription(WIDE),
  };
  const wide = app({
    meta: { name: "app", description: WIDE },
    args,
    help: { examples: [`app ${WIDE}`], footer: WIDE },
  });
  const { stdout } = await invoke(wide, ["-h"], {
    env: { COLUMNS: `${columns}`, FORCE_COLOR: "1" },
  });
  expect(Math.max(...stdout.split("\n").map((line) => Bun.stringWidth(line)))).toBeLessThanOrEqual(
    columns,
  );
  expect(Bun.stripANSI(stdout).replace(/\s/g, "").split(WIDE.replace(/\s/g, ""))).toHaveLength(6);
});

test("at a terminal, help is coloured and follows its width", async () => {
  await using terminal = spawnTerminal(
    [...(await command(`help: { footer: "${"word ".repeat(30)}" }`)), "-h"],
    { columns: 40 },
  );
  await terminal.exited;
  expect(Math.max(...terminal.text.split("\n").map((line) => line.length))).toBe(39);
  expect(terminal.output).toContain("\x1b[1mUSAGE");
});

test("a theme restyles help and errors, and loses its escape codes where colour is off", async () => {
  const theme = { heading: (text) => `\x1b[35m## ${text}\x1b[39m`, error: (text) => `!${text}` };
  expect((await invoke(root, ["-h"], { theme })).stdout).toContain("\n## USAGE\n");
  expect((await invoke(root, ["-h"], { theme, env: { FORCE_COLOR: "1" } })).stdout).toContain(
    "\x1b[35m## USAGE",
  );
  expect((await invoke(root, ["nope"], { theme })).stderr).toStartWith("!error:");
});

test("an option that is asked for is not called required, and a switch shows its no", async () => {
  const git = parseAsBoolean.withPrompt("Git?");
  const root = app({ args: { git, push: parseAsBoolean.withRequired(), loud: parseAsBoolean } });
  expect((await invoke(root, ["--help"])).stdout.replace(/ +/g, " ")).toContain(
    " --git, --no-git (asked for if missing)\n --push, --no-push (required)\n --loud\n",
  );
  expect((await invoke(root, ["--push"])).stderr).toStartWith(
    "error: missing required option --git or --no-git\n",
  );
});

test("a key of one letter is listed as a short flag, unless another option has that flag", async () => {
  const args = {
    f: parseAsString.withAlias("file"),
    n: parseAsString,
    name: parseAsString.withAlias("n"),
  };
  const { stdout } = await invoke(app({ args }), ["--help"]);
  expect(stdout).toContain("  -f, --file <string>\n      --n <string>\n  -n, --name <string>\n");
});
