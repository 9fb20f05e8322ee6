import { expect, test } from "bun:test";
import { parseAsEnum, parseAsString } from "curtaincall";
import { describeCommand, renderMan, renderMarkdown } from "curtaincall/docs";
import { app } from "../support/commands.ts";
import { run } from "../support/processes.ts";

const TEXT = [
  ".so /etc/passwd",
  "'br \\fBbold\\fP",
  "# <script>x</script> *a* _b_ `c` [d](e) | &amp;",
  "1. ``` é 日本 🚀",
  "---",
].join("\n");

const add = app({
  meta: { name: "add", description: TEXT, deprecated: "use set" },
  args: {
    name: parseAsString.positional().withDescription(TEXT),
    kind: parseAsEnum(["a`b", "c"]).withDefault("c").withAlias("k").withGroup("Kinds"),
    inner: parseAsString.hidden(),
  },
  rules: { requires: { kind: ["name"] } },
  help: { examples: ["app remote add ```", ".TH x"], footer: "word ".repeat(50) },
});
const root = app({
  meta: { name: "app", version: async () => "1.0", description: "Does things.\n\nAnd more." },
  args: { dir: parseAsString.global() },
  commands: {
    remote: {
      load: async () => app({ commands: { add } }),
      description: "Remotes",
      aliases: ["r"],
    },
    inner: { load: () => Promise.reject("a hidden command was loaded"), hidden: true },
  },
  help: { examples: ["app remote"] },
});

test("describeCommand gives the whole tree as plain, versioned JSON", async () => {
  const tree = await describeCommand(root, { envPrefix: "APP" });
  expect(JSON.parse(JSON.stringify(tree))).toStrictEqual(tree);
  expect(tree).toMatchObject({
    schemaVersion: 1,
    version: "1.0",
    summary: "Does things.",
    commands: [{ name: "remote", aliases: ["r"], summary: "Remotes" }],
  });
  expect(tree.commands[0].commands[0]).toMatchObject({
    path: ["app", "remote", "add"],
    deprecated: "use set",
    positionals: [{ key: "name", syntax: "<name>", required: true }],
    inheritedOptions: [{ flags: ["--dir"], global: true }],
    rules: { requires: { kind: ["name"] }, conflicts: [] },
  });
  expect(tree.commands[0].commands[0].options[0]).toEqual({
    key: "kind",
    flags: ["--kind", "-k"],
    syntax: "-k, --kind <choice>",
    type: "choice",
    description: "",
    notes: ["choices: a`b, c", "default: c", "env: APP_KIND"],
    group: "Kinds",
    takesValue: true,
    required: false,
    variadic: false,
    passthrough: false,
    collectsUnknown: false,
    rest: false,
    takesNext: false,
    allowDash: false,
    greedy: false,
    separator: null,
    global: false,
    builtin: false,
    secret: false,
    deprecated: false,
    choices: ["a`b", "c"],
    default: ["c"],
    env: ["APP_KIND"],
    prompt: null,
  });
  expect(JSON.stringify(tree)).not.toContain("inner");
});

test("the ways to take words, and changed built-ins, reach the JSON and the pages", async () => {
  const s = parseAsString;
  const exec = app({
    builtins: { version: ["-V"], noInput: "hidden" },
    args: {
      flags: s.rest(),
      words: s.positional().variadic().passthrough({ unknown: true }),
      inc: s.withImplicit("patch", { takesNext: true }).allowDash(),
      tag: s.variadic({ greedy: true, separator: "," }),
    },
  });
  const tree = app({ meta: { name: "app", version: "1" }, commands: { exec } });
  expect((await describeCommand(tree)).commands[0]).toMatchObject({
    usage: ["app exec <words...> [options] [-- flags...]"],
    positionals: [
      { key: "words", collectsUnknown: true, passthrough: false, rest: false },
      { key: "flags", syntax: "[-- flags...]", rest: true, required: false },
    ],
    options: [
      { syntax: "--inc [<string>]", takesValue: false, takesNext: true, allowDash: true },
      { syntax: "--tag <string,...>", greedy: true, separator: "," },
      { flags: ["--no-color"] },
      { flags: ["--help", "-h"] },
      { flags: ["-V"] },
    ],
  });
  const [, page] = (await renderMarkdown(tree)).split("## app exec");
  expect(page.match(/(?<=^- `)[^`]+/gm)).toEqual([
    "<words...>",
    "[-- flags...]",
    "--inc [<string>]",
    "--tag <string,...>",
    "-V",
  ]);
});

test("in Markdown, authors' text stays text", async () => {
  const html = Bun.markdown.html(await renderMarkdown(root));
  expect(html).toContain(
    `<p>${Bun.escapeHTML(TEXT).replaceAll("&#x27;", "'")} (deprecated: use set)</p>`,
  );
  expect(html).toContain(">app remote add ```\n.TH x\n</code>");
  expect(html.match(/(?<=<h[12]>)app.*(?=<)/g)).toEqual(["app", "app remote", "app remote add"]);
});

test.skipIf(!Bun.which("mandoc"))(
  "the man page passes mandoc's lint, and authors' text stays text",
  async () => {
    for (const command of [root, app()]) {
      const stdin = Buffer.from(await renderMan(command));
      expect(await run(["mandoc", "-T", "lint"], { stdin })).toEqual({
        status: 0,
        stdout: "",
        stderr: "",
      });
    }
    const { stdout } = await run(["mandoc", "-T", "utf8"], {
      stdin: Buffer.from(await renderMan(root)),
    });
    expect(stdout.replace(/.[\b]/gu, "").replace(/\s+/g, " ")).toContain(
      TEXT.replaceAll("\n", " "),
    );
  },
);
