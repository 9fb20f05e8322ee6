import { describe, expect, test } from "bun:test";
import {
  chmodSync,
  mkdirSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
} from "node:fs";
import { join } from "node:path";
import { builtAs, FORMATS, project, warningsIn } from "../../support/built.ts";
import { BUN, must, readOr, run, scratch } from "../../support/processes.ts";
import { as, USERS } from "../../support/users.ts";

const APP = `import { cpSync, readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import accented from "./café.txt" with { type: "file" };
import sample from "./sample.js" with { type: "text" };
import page from "./web/index.html";
import plain from "./web/plain.html" with { type: "text" };
import { TEMPLATES } from "./deep/paths.ts";
import view from "./view.tsx";

const reply = (worker) => new Promise((resolve, reject) => {
  worker.onmessage = ({ data }) => { resolve(data); worker.terminate(); };
  worker.onerror = ({ message }) => reject(new Error(message));
});
const commands = {
  copy: () => cpSync(join(TEMPLATES, "basic"), "made", { recursive: true }),
  hook: () => Bun.spawnSync([join(TEMPLATES, "basic/hook.sh")]).stdout.toString(),
  places: () => {
    const { dir } = import.meta;
    return [
      readFileSync(import.meta.dir + "/../templates/basic/a.txt", "utf8"),
      readFileSync(new URL("../templates/basic/a.txt", import.meta.url), "utf8"),
      readFileSync(\`\${__dirname}/../templates/basic/a.txt\`, "utf8"),
      readFileSync(join(dirname(fileURLToPath(import.meta.url)), "../templates/basic/a.txt"), "utf8"),
      readFileSync(join(dirname(Bun.main), "../templates/basic/a.txt"), "utf8"),
      readFileSync(join(dir, "../templates/basic/a.txt"), "utf8"),
    ];
  },
  version: () => [
    createRequire(import.meta.url)("../package.json").version,
    JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version,
  ],
  main: () => [import.meta.main, import.meta.path === Bun.main, process.argv[1] === fileURLToPath(import.meta.url)],
  workers: () => Promise.all([
    reply(new Worker(new URL("./deep/work.ts", import.meta.url))),
    reply(new Worker("./src/work.ts")),
  ]),
  async computed() {
    const names = readdirSync(join(import.meta.dir, "steps")).sort();
    const steps = await Promise.all(names.map((name) => import(\`./steps/\${name}\`)));
    return steps.map((step) => [step.default, step.view === view]);
  },
  async folded() {
    const name = "./constant.ts";
    const shadowed = (name) => import(name);
    const modules = [import(name), shadowed("./steps/one.ts"), import(name ? "./constant.ts" : "./view.tsx")];
    return (await Promise.all(modules)).map((it) => it.default);
  },
  imported: () => [readFileSync(accented, "utf8"), sample, plain, "import.meta.dir"],
  view: () => view,
  async page() {
    using server = Bun.serve({ hostname: "127.0.0.1", port: 0, development: false, routes: { "/a/b": page } });
    const url = new URL("/a/b", server.url);
    const html = await (await fetch(url)).text();
    const [, source] = /src="(.*?)"/.exec(html) ?? [];
    const script = source ? await (await fetch(new URL(source, url))).text() : html;
    return /console\\.log\\(.*?\\)/.exec(script)[0];
  },
};
console.log(JSON.stringify(await commands[process.argv[2]]()));`;

const TEMPLATE = {
  "a.txt": "A",
  "é ü.txt": "accents",
  ".gitignore": "*.txt",
  ".npmrc": "fund=false",
  "%25": "percent",
  "node_modules/kept.js": "kept",
  "hook.sh": "#!/bin/sh\necho hooked",
};

const source = await project({
  ...Object.fromEntries(
    Object.entries(TEMPLATE).map(([it, text]) => [`templates/basic/${it}`, text]),
  ),
  "src/app.ts": APP,
  "src/café.txt": "coffee",
  "src/sample.js": "console.log(import.meta.dir)",
  "src/deep/paths.ts": `import { join } from "node:path";
    export const TEMPLATES = join(import.meta.dirname, "..", "..", "templates");`,
  "src/deep/work.ts": `postMessage(await Bun.file(import.meta.dir + "/../../templates/basic/a.txt").text());`,
  "src/constant.ts": 'export default "constant";',
  "src/work.ts": 'postMessage("another");',
  "src/steps/one.ts": 'export { default as view } from "../view.tsx"; export default 1;',
  "src/view.tsx": "export default <p>It's {1 + 1}</p>;",
  "src/web/index.html": '<script type="module" src="./front.ts"></script>',
  "src/web/front.ts": "console.log(process.env.NODE_ENV);",
  "src/web/plain.html": '<script src="./gone.js"></script>',
  "tsconfig.json": '{ "compilerOptions": { "jsx": "react-jsx", "jsxImportSource": "tags" } }',
  "node_modules/tags/package.json": '{ "name": "tags" }',
  "node_modules/tags/jsx-runtime.js":
    "exports.jsx = exports.jsxs = (tag, { children }) => [tag, children];",
  "node_modules/tags/jsx-dev-runtime.js": 'exports.jsxDEV = require("./jsx-runtime").jsx;',
  "curtaincall.config.json": JSON.stringify({
    build: { asset: ["templates"], entry: ["src/work.ts", "src/deep/work.ts", "src/steps/one.ts"] },
  }),
});
mkdirSync(join(source, "templates/basic/empty"));

/** A caller's folder with a file for each name that the program asks for. */
const callersFolder = () =>
  scratch({
    "package.json": '{ "version": "9.9.9" }',
    "work/package.json": '{ "version": "9.9.9" }',
    "work/src/work.ts": 'postMessage("caller");',
    "work/steps/one.ts": 'export default "caller";',
  });

describe.each(FORMATS)("built as %s", async (format) => {
  const { app, stderr, out } = await builtAs(format, source, "src/app.ts");
  const call = async (command, cache = scratch(), cwd = join(callersFolder(), "work")) =>
    JSON.parse(await must([app, command], { cwd, env: { XDG_CACHE_HOME: cache } }));

  test("the build is quiet, and the result names no path of the author's", async () => {
    expect(warningsIn(stderr)).toEqual([]);
    expect((await run(["grep", "-rlF", source, out])).stdout).toBe("");
  });

  test.each([
    "hook",
    "places",
    "version",
    "main",
    "workers",
    "computed",
    "folded",
    "imported",
    "view",
    "page",
  ])("'%s' gives what it gives from source", async (command) => {
    const env = { NODE_ENV: "production" };
    const expected = await must([BUN, "src/app.ts", command], { cwd: source, env });
    expect(await call(command)).toEqual(JSON.parse(expected));
  });

  test("a copy of the template has its dotfiles, accents, execute bits and empty folders", async () => {
    const cwd = scratch();
    await must([app, "copy"], { cwd, env: { XDG_CACHE_HOME: scratch() } });
    await must(["diff", "-r", join(source, "templates/basic"), "made"], { cwd });
    const modeOf = (name) => statSync(join(cwd, "made", name)).mode & 0o111;
    expect([modeOf("hook.sh"), modeOf("a.txt")]).toEqual([0o111, 0]);
  });

  test("runs that start together all get whole files, and a damaged cache is mended", async () => {
    const cache = scratch();
    const results = await Promise.all(Array.from({ length: 6 }, () => call("hook", cache)));
    expect(new Set(results)).toEqual(new Set(["hooked\n"]));
    const [name] = readdirSync(join(cache, "curtaincall"));
    const template = join(cache, "curtaincall", name, "templates/basic");
    truncateSync(join(template, "hook.sh"));
    rmSync(join(template, "a.txt"));
    expect([await call("hook", cache), readOr(join(template, "a.txt"))]).toEqual(["hooked\n", "A"]);
  });

  test("a cache folder that others can write to is passed over", async () => {
    const [cache, TMPDIR] = [scratch(), scratch()];
    mkdirSync(join(cache, "curtaincall"));
    chmodSync(join(cache, "curtaincall"), 0o777);
    await must([app, "hook"], { cwd: scratch(), env: { XDG_CACHE_HOME: cache, TMPDIR } });
    expect(readdirSync(join(cache, "curtaincall"))).toEqual([]);
    expect(readdirSync(TMPDIR)).toContain(`curtaincall-cache-${process.getuid()}`);
  });

  test("with nowhere to unpack, the error names the variable to set", async () => {
    const env = { XDG_CACHE_HOME: "/dev/null", TMPDIR: "/dev/null" };
    expect(await run([app, "hook"], { cwd: scratch(), env })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("set XDG_CACHE_HOME"),
    });
  });

  test.each(USERS)("%s can run it with a home that cannot be written to", async (user) => {
    const starter = join(
      scratch({ "run.ts": "Bun.spawnSync(process.argv.slice(2), { stdio: [0, 1, 2] })" }),
      "run.ts",
    );
    await must(["chmod", "-R", "a+rX", out, join(starter, "..")]);
    const { argv, cwd, env } = as(user, [BUN, starter, app, "hook"]);
    const PATH = `${join(
      argv.find((it) => it.endsWith("/bun") || it === BUN),
      "..",
    )}:${process.env.PATH}`;
    const stdout = await must(argv, {
      cwd,
      env: { ...env, PATH, HOME: "/dev/null", XDG_CACHE_HOME: "" },
    });
    expect(stdout).toBe('"hooked\\n"\n');
  });
});

const READER = `console.log(await Bun.file(import.meta.dir + "/data/a.txt").text(),
  (await Bun.file(import.meta.dir + "/package.json").json()).version);`;

test.each(["bundle", "npm"])("plain files need no folder to write to, as %s", async (format) => {
  const cwd = await project({ "app.ts": READER, "data/a.txt": "A" });
  const { app } = await builtAs(format, cwd, "app.ts", "--asset", "data");
  const env = { XDG_CACHE_HOME: "/dev/null", TMPDIR: "/dev/null" };
  expect(await must([app], { cwd: scratch(), env })).toBe("A 1.2.3\n");
});

test.each(["bundle", "npm"])(
  "a path with .. leads from a folder that has no asset, as %s",
  async (format) => {
    const cwd = await project({
      "app.ts": 'import "./src/commands/read.ts";',
      "src/commands/read.ts":
        'console.log(require("fs").readFileSync(import.meta.dir + "/../../data/a.txt", "utf8"));',
      "data/a.txt": "A",
    });
    const { app } = await builtAs(format, cwd, "app.ts", "--asset", "data");
    expect(await must([app], { cwd: scratch(), env: { XDG_CACHE_HOME: scratch() } })).toBe("A\n");
  },
);

test("a run that reads no file unpacks none", async () => {
  const cwd = await project({ "app.ts": `if (process.argv[2]) ${READER}`, "data/a.txt": "A" });
  const { app } = await builtAs("npm", cwd, "app.ts", "--asset", "data");
  const env = { XDG_CACHE_HOME: scratch() };
  await must([app], { env });
  expect(readdirSync(env.XDG_CACHE_HOME)).toEqual([]);
  await must([app, "read"], { env });
  expect(readdirSync(env.XDG_CACHE_HOME)).toEqual(["curtaincall"]);
});

test("an asset outside the project keeps its place beside it, and a link is followed", async () => {
  const cwd = await project({
    "tool/package.json": '{ "name": "app", "version": "1.2.3" }',
    "tool/app.ts": 'console.log(await Bun.file(import.meta.dir + "/../common/link").text());',
    "common/keep": "",
    "real.txt": "real",
  });
  symlinkSync("../real.txt", join(cwd, "common/link"));
  const { app } = await builtAs("bundle", join(cwd, "tool"), "app.ts", "--asset", "../common");
  expect(await must([app], { cwd: scratch() })).toBe("real\n");
});

test.each([
  ["gone", () => {}, "--asset"],
  [".", () => {}, "holds the project or its build"],
  ["data", (cwd) => symlinkSync("gone", join(cwd, "data/b")), "'data/b' is a link to nothing"],
  [
    "data",
    (cwd) => symlinkSync(".", join(cwd, "data/b")),
    "'data/b' is a link to a folder that holds it",
  ],
])("--asset %s is refused with its cause", async (asset, prepare, message) => {
  const cwd = await project({ "app.ts": READER, "data/a.txt": "A" });
  prepare(cwd);
  const { app, stderr } = await builtAs("bundle", cwd, "app.ts", "--asset", asset);
  expect([app, stderr]).toEqual([undefined, expect.stringContaining(message)]);
});
