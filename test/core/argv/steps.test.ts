import { describe, expect, test } from "bun:test";
import {
  parseAsBoolean,
  parseAsEnum,
  parseAsInteger,
  parseAsPath,
  parseAsRecord,
  parseAsString as s,
} from "curtaincall";
import { configFile } from "curtaincall/config";
import { checkCommand, invoke } from "curtaincall/testing";
import { complete } from "../../../src/completion/candidates.ts";
import { rootLevel } from "../../../src/core/command/level.ts";
import { app, failure, parse, problems, resolved, words } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

// The steps that let a program keep a command line that it already has.

const gives = (args, cases) =>
  test.each(cases)("'%s' gives %j", async (line, expected) => {
    expect(await parse(args, line)).toMatchObject(expected);
  });
const many = s.positional().variadic().optional();
const loud = parseAsBoolean.withAlias("l");

describe("allowDash", () => {
  const args = { flags: s.withAlias("f").allowDash(), loud };
  gives(args, [
    ["--flags -O2 -l", { flags: "-O2", loud: true }],
    ["-lf --help", { flags: "--help", loud: true }],
    ["--flags -- -l", { flags: "--", loud: true }],
  ]);
  test("it still needs a word", async () => {
    expect(await problems(args, "--flags")).toEqual(["--flags needs a value"]);
  });
});

describe("rest", () => {
  const args = { git: s.rest(), repo: s.positional(), dir: s.positional().optional(), loud };
  gives(args, [
    ["r", { repo: "r", dir: null, git: [] }],
    ["r --", { git: [] }],
    ["r -- --depth=1", { repo: "r", dir: null, git: ["--depth=1"] }],
    ["r d -l -- -l -- -h", { dir: "d", loud: true, git: ["-l", "--", "-h"] }],
  ]);
  gives({ line: many.passthrough(), after: s.rest() }, [
    ["ls -l -- a -- b", { line: ["ls", "-l"], after: ["a", "--", "b"] }],
  ]);

  test("its words fill no positional, and no other words are its", async () => {
    expect(await problems(args, "-- r")).toEqual(["missing required argument <repo>"]);
    for (const line of ["r d extra", "r --depth=1"]) {
      expect((await failure(parse(args, line))).hint).toBe("the words for <git> go after '--'");
    }
  });

  test("it can be required, bounded and parsed", async () => {
    for (const rest of [s.rest().withRequired(), s.variadic({ min: 1 }).rest()]) {
      const { stderr } = await resolved({ args: { rest } }, "--");
      expect(stderr).toContain("argument <rest>\n  the words for <rest> go after '--'");
      expect(stderr).toContain("usage: app [options] -- <rest...>");
    }
    expect(await problems({ n: parseAsInteger.rest() }, "-- 1 x")).toEqual([
      "invalid value 'x' for <n>: expected an integer",
    ]);
  });

  test("an answer that only '--' could keep from being a flag leaves out the repeat command", async () => {
    const asked = { name: s.positional().withPrompt("Name?"), after: s.rest() };
    const { stderr } = await resolved({ args: asked }, "-- -x", { answers: ["-h"] });
    expect(stderr).toBe("");
  });
});

describe("passthrough of unknown flags", () => {
  const others = many.passthrough({ unknown: true });
  gives({ tool: s.positional(), others, loud, name: s.withAlias("n") }, [
    [
      "cc -O2 a.c -l --std=c11 -n x",
      { others: ["-O2", "a.c", "--std=c11"], loud: true, name: "x" },
    ],
    ["-Wall cc a.c", { tool: "cc", others: ["-Wall", "a.c"] }],
    ["cc -lm", { others: ["-lm"], loud: null }],
    ["cc -- -l", { others: ["-l"], loud: null }],
    ["cc -O2 -- -l", { others: ["-O2", "--", "-l"], loud: null }],
  ]);

  test("a collected flag is never lost to a subcommand", async () => {
    const commands = { sub: app() };
    expect(await parse({ others }, "-x sub", { commands })).toEqual({ others: ["-x", "sub"] });
  });
});

describe("takesNext", () => {
  const takesNext = { takesNext: true };
  const args = {
    inc: parseAsEnum(["major", "patch"]).withAlias("i").withImplicit("patch", takesNext),
    color: s.withImplicit("auto", takesNext),
    raw: parseAsBoolean.withAlias("r").withImplicit(true, takesNext),
    loud,
    many,
  };
  gives(args, [
    ...["--inc major", "--inc=major", "-imajor", "-li MAJOR"].map((line) => [
      line,
      { inc: "major", many: [] },
    ]),
    ["--inc", { inc: "patch" }],
    ["-i 1.2.3", { inc: "patch", many: ["1.2.3"] }],
    ["--color never a", { color: "never", many: ["a"] }],
    ["--color -l", { color: "auto", loud: true }],
    ["--color -- a", { color: "auto", many: ["a"] }],
    ["--raw false", { raw: false, many: [] }],
    ["-rl a", { raw: true, loud: true, many: ["a"] }],
  ]);
  test("an attached value must be a choice", async () => {
    expect(await problems(args, "-imajr")).toEqual([
      "invalid value 'majr' for --inc: expected one of major, patch",
    ]);
  });
});

describe("separator and greedy", () => {
  const args = {
    id: parseAsInteger
      .withAlias("i")
      .withEnv("IDS")
      .variadic({ separator: ",", unique: true, max: 3 }),
    label: s.variadic({ separator: "," }),
    tag: s.withAlias("t").variadic({ greedy: true }),
    loud,
    many,
  };
  gives(args, [
    ["-i 1,2 -i 2,3", { id: [1, 2, 3] }],
    ["--label a\\,b,c --label=", { label: ["a,b", "c"] }],
    ["x --tag a b -l c -t d -5", { tag: ["a", "b", "d", "-5"], many: ["x", "c"] }],
    ["--tag a -- b", { tag: ["a"], many: ["b"] }],
    ["--tag=a b -tc d", { tag: ["a", "c"], many: ["b", "d"] }],
  ]);
  test("each piece is checked and counted, and a variable is split too", async () => {
    expect(await problems(args, "-i 1,x --tag")).toEqual([
      "--tag needs a value",
      "invalid value 'x' for --id: expected an integer",
    ]);
    expect((await problems(args, "-i 1,2,3,4"))[0]).toContain("at most 3 values, got 4");
    expect((await resolved({ args }, "", { env: { IDS: "4,5" } })).args.id).toEqual([4, 5]);
  });

  test("no piece of what may be a mistyped option's secret is quoted", async () => {
    const ids = parseAsInteger.positional().variadic({ separator: "," });
    const { stderr } = await resolved({ args: { token: s.secret(), ids } }, "--key hunter,two");
    expect(stderr).toContain("invalid value for <ids>");
    expect(stderr).not.toMatch(/hunter|two/);
  });
});

const tool = app({
  builtins: { noColor: "hidden", noInput: false, help: ["-?"] },
  args: {
    target: parseAsEnum(["web", "api"]).positional().optional(),
    flags: parseAsEnum(["--depth", "--bare"]).rest(),
    inc: parseAsEnum(["major", "minor"]).withImplicit("minor", { takesNext: true }),
    log: parseAsPath().withImplicit("app.log", { takesNext: true }),
    os: parseAsEnum(["mac", "linux"]).variadic({ separator: "," }),
    tag: s.variadic({ greedy: true }).withCompletion(() => ["new", "old"]),
    opt: parseAsEnum(["-O1", "-O2"]).allowDash(),
  },
  help: { examples: ["app web --inc --opt -O2 --tag a b --os mac,linux -- --bare", "app --bare"] },
});

test("help shows how each takes its words", async () => {
  const { stdout } = await invoke(tool, ["-?"]);
  expect(stdout).toContain("\n  app [target] [options] [-- flags...]\n");
  expect(stdout.match(/(?<=^ +)[-[].*?(?= {2})/gm)).toEqual([
    "[target]",
    "[-- flags...]",
    "--inc [<choice>]",
    "--log [<path>]",
    "--os <choice,...>",
    "--tag <string...>",
    "--opt <choice>",
    "-?",
  ]);
});

test.each([
  ["", "-", ["--inc", "--log", "--os", "--tag", "--opt", "-?"]],
  ["--inc", "", ["major", "minor", "web", "api"]],
  ["--inc", "--t", ["--tag"]],
  ["--inc major", "", ["web", "api"]],
  ["--log", "", [], "files"],
  ["--os", "mac,l", ["mac,linux"]],
  ["--tag new", "", ["new", "old"]],
  ["--tag=new", "", ["web", "api"]],
  ["--opt", "-", ["-O1", "-O2"]],
  ["--", "-", ["--depth", "--bare"]],
])("after '%s', '%s' completes to %j", async (line, partial, ...expected) => {
  const root = rootLevel(tool, { help: true, config: false });
  const { candidates, paths } = await complete(root, words(line), partial);
  expect([candidates.map(({ value }) => value), paths]).toEqual([expected[0], expected[1]]);
});

test("checkCommand reads examples by the same rules", async () => {
  expect(await checkCommand(tool)).toMatchObject([
    { example: "app --bare", message: "unknown option '--bare'" },
  ]);
});

test("the repeat command keeps a bare flag from taking the subcommand's name", async () => {
  const sub = app({ args: { who: s.withPrompt("Who?") } });
  const args = { color: s.withImplicit("auto", { takesNext: true }), loud };
  const repeated = async (builtins) =>
    (
      await invoke(app({ args, builtins, commands: { sub } }), words("--color --no-color sub"), {
        answers: ["me"],
      })
    ).stderr;
  expect(await repeated({ noInput: ["--batch"] })).toContain("app --color --batch sub --who=me\n");
  expect(await repeated({ noInput: false })).toContain("app --color=auto sub --who=me\n");
});

describe("orBoolean", () => {
  const args = {
    minify: s
      .refine((tool) => tool.length > 2, "too short")
      .orBoolean()
      .withEnv("MINIFY"),
    level: parseAsEnum(["low", "high"]).withDefault("low").orBoolean(),
    file: s.positional().optional(),
  };

  test.each([
    ["", { minify: null, level: "low" }],
    ["--minify --level a.ts", { minify: true, level: true, file: "a.ts" }],
    ["--minify terser --level high", { minify: "terser", level: "high" }],
    ["--minify terser --no-minify --level=false", { minify: false, level: false }],
  ])("reads '%s'", async (line, values) => {
    expect(await parse(args, line)).toMatchObject(values);
  });

  test("reads booleans from a variable and a config file, and still checks text", async () => {
    const cwd = scratch({ ".git": "", "app.config.yaml": "level: False" });
    const options = { cwd, env: { MINIFY: "True" }, config: configFile({ name: "app" }) };
    expect((await resolved({ args }, "", options)).args).toMatchObject({
      minify: true,
      level: false,
    });
    expect((await resolved({ args }, "--minify x")).stderr).toContain("too short");
  });

  test("shows the --no- form in help if the option is on by default", async () => {
    const { stdout } = await resolved({ args }, "--help");
    expect(stdout).toMatch(/--minify \[<string>\] +\(env: MINIFY\)\n +--\[no-\]level \[<choice>\]/);
  });
});

describe("a record's dotted flag", () => {
  const args = { define: parseAsRecord(s), exact: s.withName("define.own") };

  test("gives one entry, and a declared flag wins", async () => {
    expect(await parse(args, "--define.a.b x=1 --define.c=-2 --define d=3 --define.own 4")).toEqual(
      {
        define: { "a.b": "x=1", c: "-2", d: "3" },
        exact: "4",
      },
    );
  });

  test.each([
    ["--define.a", "--define.a needs a value"],
    ["--define. x", "unknown option '--define.'"],
    ["--other.a x", "unknown option '--other.a'"],
  ])("'%s' is refused", async (line, message) => {
    expect(await problems(args, line)).toEqual([message]);
  });
});
