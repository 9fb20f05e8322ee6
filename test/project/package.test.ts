import { expect, test } from "bun:test";
import { cpSync, existsSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import {
  compile,
  packedFolder,
  packedProject,
  projectWith,
  tarball,
  typeCheck,
} from "../support/packed.ts";
import { BUN, must, ROOT, readOr, run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const PROGRAM = ["everything.ts", "everything-lazy.ts"];
const REPORT = {
  wait: "1000",
  banner: true,
  font: true,
  color: "plain",
  help: true,
  commands: ["lazy", "completion", "repl"],
  invoked: "lazy ran\n",
  folder: "string",
};

function addProgram(folder) {
  for (const file of PROGRAM) cpSync(join(ROOT, "test/support/fixtures", file), join(folder, file));
  cpSync(join(ROOT, "examples/greet.ts"), join(folder, "greet.ts"));
  return folder;
}

async function expectWorking(argv) {
  const cwd = scratch({ ".git": "", "all.config.toml": 'wait = "1s"' });
  expect(JSON.parse(await must(argv, { cwd }))).toEqual(REPORT);
  expect(await must([...argv, "repl"], { cwd, stdin: Buffer.from("lazy") })).toBe("lazy ran\n");
  expect(await run([...argv, "--wiat"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("'--wait'?"),
  });
}

/** The working tree as a repository of its own, so that uncommitted work is tested too. */
async function gitUrl() {
  const cwd = scratch();
  for (const path of ["package.json", "tsconfig.json", "src"])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  const git = [
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const words of [["init"], ["add", "."], ["commit", "-m", "kit"]])
    await must([...git, ...words], { cwd });
  return `git+file://${cwd}`;
}

test.each([
  ["the tarball", tarball],
  ["a git URL", gitUrl],
])(
  "installed from %s, a program that uses every entry point runs and type-checks",
  async (_name, source) => {
    const cwd = addProgram(await projectWith(await source()));
    await expectWorking([BUN, join(cwd, "everything.ts")]);
    expect(await must([BUN, "run", "greet.ts", "world", "--loud"], { cwd })).toBe("HELLO WORLD!\n");
    expect(await must([BUN, "run", "curtaincall", "check", "greet.ts"], { cwd })).toContain(
      "No problems",
    );
    // From git the kit's own source is checked too, by whatever options its user has.
    const strictest = {
      allowImportingTsExtensions: false,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      noImplicitOverride: true,
    };
    expect(await typeCheck(cwd, strictest)).toEqual({ status: 0, output: "" });
  },
);

test.each([
  [[]],
  [["--production"]],
  [["--splitting", "--bytecode", "--format=esm"]],
  [["--splitting", "--conditions=module", "--bytecode", "--format=esm"]],
])("compiled with %j, it runs after its sources are deleted", async (flags) => {
  const folder = addProgram(await projectWith(await tarball()));
  const binary = await compile(join(folder, "everything.ts"), "all", ...flags);
  rmSync(folder, { recursive: true });
  await expectWorking([binary]);
});

test("a successful run loads one small file, no node: module, and leaves the streams alone", async () => {
  const [, file] = await command(
    `args: { name: parseAsString.positional(), times: parseAsInteger.withDefault(1), ratio: parseAsFloat.withEnv("RATIO"),
      dryRun: parseAsBoolean, mode: parseAsEnum(["a"]).variadic(), verbose: parseAsCount.withAlias("v") },
    setup: ({ defer }) => defer(() => {}), run() {}, async cleanup() {}`,
    {
      before:
        "const asked = []; const { getBuiltinModule } = process; process.getBuiltinModule = (name) => asked.push(name) && getBuiltinModule(name);",
      after: `const built = getBuiltinModule("bun:jsc").jscDescribe(process).match(/std(in|out|err)/g);
        console.log(JSON.stringify({ asked, built, files: Object.keys(require.cache).filter((path) => path.includes("node_modules")) }));`,
    },
  );
  const hot = join(await packedProject(), "node_modules/curtaincall/dist/index.cjs");
  const seen = JSON.parse(
    await must([BUN, file, "x", "--times=2", "--no-dry-run", "--mode", "a", "-vv"], {
      env: { RATIO: "1.5" },
    }),
  );
  expect(seen).toEqual({ asked: [], built: null, files: [hot] });
  expect(readOr(hot).match(/(require|import)\("(?!\.\/)[^"]*"/g)).toBeNull();
  expect(statSync(hot).size).toBeLessThan(56 * 1024);
});

const EXPORTS = {
  "": `CancelledError CliError DefinitionError InvalidValueError MissingArgError RuleError TermcraftError UnexpectedArgError
    UnknownCommandError UnknownOptionError UsageError createParser defineCommand omitNull parseAsBigInt parseAsBoolean parseAsBytes
    parseAsCount parseAsDate parseAsDuration parseAsEnum parseAsFloat parseAsInput parseAsInteger parseAsJson parseAsList
    parseAsPath parseAsPort parseAsRecord parseAsRegExp parseAsString parseAsTuple parseAsUrl renderHelp routeAndRun runCommand runMain`,
  "/prompts": ["CancelledError", ...Object.keys(await import("@clack/prompts"))].sort().join(" "),
  "/script": "$ CommandError addMask parallel step waitFor",
  "/colors": "colors stderrColors",
  "/banner": "banner",
  "/config": "configFile default saveConfig",
  "/completion": "default",
  "/mcp": "default",
  "/repl": "default",
  "/docs": "describeCommand renderMan renderMarkdown renderSkill",
  "/testing": "checkCommand invoke spawnTerminal",
};

test.each(Object.entries(EXPORTS))(
  "curtaincall%s has these exports, packed or not",
  async (entry, names) => {
    const script = `console.log(Object.keys(await import("curtaincall${entry}")).sort().join(" "))`;
    const exported = async (cwd, ...flags) =>
      (await must([BUN, ...flags, "-e", script], { cwd })).trim().split(" ");
    const expected = names.split(/\s+/);
    expect(await exported(ROOT)).toEqual(expected);
    // CommonJS, which bytecode needs, always has a default.
    const core = (...more) => [...expected, ...(entry ? [] : more)].sort();
    expect(await exported(await packedProject(), "--conditions=module")).toEqual(expected);
    expect(await exported(await packedProject())).toEqual(core("default"));
  },
);

test("the kit unpacks to less than 5 MB", async () => {
  const files = await new Bun.Archive(await Bun.file(await tarball()).bytes()).files();
  expect([...files.keys()]).toContain("package/dist/index.cjs.jsc");
  expect([...files.values()].reduce((sum, { size }) => sum + size, 0)).toBeLessThan(5_000_000);
});

test("the declarations keep their TSDoc", async () => {
  const types = join(await packedProject(), "node_modules/curtaincall/types");
  expect(readOr(join(types, "runtime/main/main.d.ts"))).toMatch(
    /\*\/\nexport declare function runMain\b/,
  );
});

test("the declarations are sound, and have no any", async () => {
  const types = join(await packedProject(), "node_modules/curtaincall/types");
  const code = (file) => readOr(join(types, file)).replace(/\/\*[\s\S]*?\*\//g, "");
  expect(existsSync(join(types, "index.d.ts"))).toBe(true);
  expect(
    [...new Bun.Glob("**/*.d.ts").scanSync(types)].filter((file) => /\bany\b/.test(code(file))),
  ).toEqual([]);
  const { output } = await typeCheck(addProgram(await packedFolder()), {
    skipLibCheck: false,
    module: "NodeNext",
  });
  expect(output.split("\n").filter((line) => /curtaincall\/|^every/.test(line))).toEqual([]);
});

test("publint and attw pass on the tarball, as an ESM-only package", async () => {
  expect(await run([BUN, "--bun", "publint", "--strict", await tarball()])).toMatchObject({
    status: 0,
  });
  expect(await run([BUN, "--bun", "attw", "--profile", "esm-only", await tarball()])).toMatchObject(
    { status: 0 },
  );
});
