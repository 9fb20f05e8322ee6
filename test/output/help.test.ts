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
import { app } from "../support/commands.ts";
import { command } from "../support/programs.ts";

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
      --no-input          Never ask questions
      --no-color          Turn colour off
  -h, --help              Show this help
  -v, --version           Show the version

TIMING
  -w, --wait <duration>   How long to wait (default: 1m30s)
      --tries <integer>   (1 to 5) (deprecated)

GLOBAL OPTIONS
      --color[=<string>]  (alone: auto)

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
