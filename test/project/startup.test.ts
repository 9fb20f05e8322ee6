import { expect, test } from "bun:test";
import { basename, join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { build, project } from "../support/built.ts";
import { packedFolder } from "../support/packed.ts";
import { BUN, must, ROOT, readOr, scratch, until } from "../support/processes.ts";

// What each of the benchmark's programs loads. Their speed follows from it.

const BEFORE = `const asked = new Set(); const { getBuiltinModule } = process;
  process.getBuiltinModule = (name) => asked.add(name) && getBuiltinModule(name);`;
const AFTER = `const streams = getBuiltinModule("bun:jsc").jscDescribe(process).match(/std(in|out|err)/g);
  const files = Object.keys(require.cache).filter((path) => path.includes("node_modules")).sort();
  require("node:fs").writeFileSync("loaded.json", JSON.stringify({ files, streams, asked: [...asked] }));`;

const benchmarked = (name) => readOr(join(ROOT, `bench/programs/${name}.ts`));

/** The kit's files that a program loaded, and the `node:` modules that those import or asked for. */
async function loadedBy(source, words, launch = must, files = {}) {
  const cwd = await packedFolder({
    "app.ts": `${BEFORE}\n${source}\n${AFTER}`,
    ".git": "",
    ...files,
  });
  const output = await launch([BUN, "app.ts", ...words], { cwd });
  const seen = JSON.parse(readOr(join(cwd, "loaded.json")));
  const imported = seen.files.flatMap((file) =>
    [...readOr(file).matchAll(/(?:from ?|require\()"(?:node:)?(\w+)"/g)].map(
      ([, name]) => `node:${name}`,
    ),
  );
  const builtins = [...new Set([...imported, ...seen.asked])].sort();
  const names = seen.files.map((file) =>
    file.replace(/.*node_modules\/(curtaincall\/dist\/)?/, ""),
  );
  return { output, loaded: { files: names, builtins, streams: seen.streams } };
}

async function atTerminal(argv, options) {
  await using terminal = spawnTerminal(argv, options);
  expect(await terminal.exited).toBe(0);
  return terminal.output;
}

const EXTRAS = ["banner.mjs", "colors.mjs", "index.cjs", "prompts.mjs"];

test("importing colours, prompts and the banner loads no library and builds no stream", async () => {
  expect(await loadedBy(benchmarked("extras"), ["--name=x"])).toEqual({
    output: "Hello x!\n",
    loaded: { files: EXTRAS, builtins: [], streams: null },
  });
});

test("printing colour at a terminal loads picocolors, and still builds no stream", async () => {
  const { output, loaded } = await loadedBy(benchmarked("extras"), ["--name=x"], atTerminal);
  expect(output).toContain("\x1b[32mHello x!");
  const files = [...EXTRAS, "picocolors.cjs"].sort();
  expect(loaded).toEqual({ files, builtins: [], streams: null });
});

test.each([
  ["json", '{ "name": "x" }'],
  ["toml", 'name = "x"'],
])("a small %s config file needs no library, and only node:fs", async (extension, content) => {
  const files = { [`greet.config.${extension}`]: content };
  expect(await loadedBy(benchmarked("config"), [], must, files)).toEqual({
    output: "Hello x!\n",
    loaded: {
      files: ["config.cjs", "config.mjs", "index.cjs"],
      builtins: ["node:fs"],
      streams: null,
    },
  });
});

test("mounting the config command loads no settings until one of its subcommands runs", async () => {
  const source = `import { defineCommand, runMain } from "curtaincall"; import config, { configFile } from "curtaincall/config";
    await runMain(defineCommand({ meta: { name: "app" }, commands: { config }, run() {} }), { config: configFile({ name: "app" }) });`;
  expect((await loadedBy(source, [])).loaded.files).not.toContain("settings.cjs");
  expect((await loadedBy(source, ["config", "path"])).loaded.files).toContain("settings.cjs");
});

test("a YAML config file needs js-yaml, and only node:fs", async () => {
  const files = { "greet.config.yaml": "name: x" };
  expect((await loadedBy(benchmarked("config"), [], must, files)).loaded).toEqual({
    files: ["config.cjs", "config.mjs", "index.cjs", "js-yaml.cjs"],
    builtins: ["node:fs"],
    streams: null,
  });
});

test("a bundle that reads YAML imports no node: module at its start, and needs no package", async () => {
  const cwd = await packedFolder({ "app.ts": benchmarked("config") });
  const code = await must([BUN, "build", "--target=bun", "app.ts"], { cwd });
  expect(code.match(/^import .*/gm)).toBeNull();
  const elsewhere = scratch({ "app.js": code, ".git": "", "greet.config.yaml": "name: x" });
  expect(await must([BUN, "--no-install", "app.js"], { cwd: elsewhere })).toBe("Hello x!\n");
});

test("a folder and a child need one more file, and node:fs", async () => {
  expect((await loadedBy(benchmarked("resources"), [])).loaded).toEqual({
    files: ["index.cjs", "resources.cjs"],
    builtins: ["node:fs"],
    streams: null,
  });
});

test("a script's commands need one bundle and no node: module, even to print", async () => {
  const source = `import { $ } from "curtaincall/script"; await $\`uname\`; await $\`echo a\`;`;
  expect(await loadedBy(source, [])).toEqual({
    output: "Linux\na\n",
    loaded: { files: ["script.cjs", "script.mjs"], builtins: [], streams: null },
  });
});

test.each([
  ["asks", ["index.cjs", "picocolors.cjs", "questions.cjs", "terminal.cjs", "validation.cjs"]],
  ["asks-text", ["clackCopy.cjs", "index.cjs", "prompts.cjs", "terminal.cjs"]],
])("%s draws its question before it builds a stream or loads readline", async (name, files) => {
  // Each frame is written through the C library, so this sees what was loaded by then.
  const spy = `const { dlopen } = Bun.FFI; Bun.FFI.dlopen = (...args) => {
    const { symbols } = dlopen(...args);
    const write = (fd, bytes, size) => {
      if (Buffer.from(bytes).includes("Name?")) { ${AFTER} process.kill(process.pid, "SIGKILL"); }
      return symbols.write(fd, bytes, size);
    };
    return { symbols: { ...symbols, write } };
  };`;
  const cwd = await packedFolder({ "app.ts": `${BEFORE}\n${spy}\n${benchmarked(name)}` });
  await using terminal = spawnTerminal([BUN, "app.ts"], { cwd });
  await until(
    () => readOr(join(cwd, "loaded.json")),
    () => terminal.text,
  );
  const seen = JSON.parse(readOr(join(cwd, "loaded.json")));
  expect(seen.files.map((file) => basename(file)).filter((it) => it.endsWith(".cjs"))).toEqual(
    files,
  );
  expect([seen.streams, seen.asked.sort()]).toEqual([null, ["bun:jsc", "node:events"]]);
});

const TREE = `import { defineCommand, runMain } from "curtaincall";
  await runMain(defineCommand({ meta: { name: "app" }, commands: { completion: () => import("curtaincall/completion") } }));`;

test.each([
  [
    "a completion request",
    ["completion", "bash", "--", "app c", "c"],
    ["completion.cjs", "completion.mjs", "index.cjs"],
  ],
  ["help", ["--help"], ["index.cjs", "render.cjs"]],
])("%s loads only its own code", async (_name, words, files) => {
  const { output, loaded } = await loadedBy(TREE, words);
  expect(output).toContain("completion");
  expect(loaded).toEqual({ files, builtins: [], streams: null });
});

test("a bundle that was given no flags imports no node: module at its start", async () => {
  const cwd = await packedFolder({ "app.ts": benchmarked("extras") });
  const code = await must([BUN, "build", "--target=bun", "app.ts"], { cwd });
  expect(code).toContain("clack:cancel");
  expect(code.match(/^import .*/gm)).toBeNull();
});

test.each(["config", "asks"])("built as a bundle, %s starts with no chunk", async (name) => {
  const cwd = await project({ "app.ts": benchmarked(name) });
  const code = readOr(join(await build(cwd, "app.ts", "--format=bundle"), "bundle/app.js"));
  expect(code).toContain("curtaincall/dist/index.cjs");
  expect(code).not.toMatch(/from ?"\.\/chunk-/);
});
