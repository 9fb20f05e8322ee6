import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { BUN, ROOT, readOr, run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

// Each program first changes a behaviour that Bun or js-yaml does not promise.

const FIELDS = `args: { name: parseAsString }, run: ({ args }) => console.log(args.name),
  commands: { config: () => import("curtaincall/config") }`;
const app = (change) =>
  command(FIELDS, {
    before: `import { configFile } from "curtaincall/config"; ${change}`,
    options: '{ config: configFile({ name: "app" }) }',
  });

test("a config file is found, whatever date Bun gives to a missing file", async () => {
  const argv = await app(`const { file } = Bun;
    Bun.file = (path) => Object.defineProperty(file(path), "lastModified", { value: Date.now() });`);
  const cwd = scratch({ ".git": "", "app.config.json": '{ "name": "x" }' });
  expect(await run(argv, { cwd })).toEqual({ status: 0, stdout: "x\n", stderr: "" });
});

test("settings are saved where their link leads, even if realpath applies .. too early", async () => {
  const argv = await app(`const { realpathSync } = require("node:fs"), { native } = realpathSync;
    realpathSync.native = (path) => native(require("node:path").resolve(path));`);
  const cwd = scratch({
    "dot/app/a": "",
    "dot/private/a": "",
    "private/a": "",
    ".config/app/a": "",
  });
  symlinkSync("dot/app", join(cwd, "link"));
  symlinkSync("../../link/../private/s.json", join(cwd, ".config/app/saved-settings.json"));
  const options = { cwd, env: { HOME: cwd, XDG_CONFIG_HOME: "" } };
  expect((await run([...argv, "config", "set", "name", "x"], options)).status).toBe(0);
  expect(readOr(join(cwd, "dot/private/s.json"))).toContain('"name": "x"');
  expect((await run(argv, options)).stdout).toBe("x\n");
});

/** Reads a file with the kit's source, since the packed kit has its own js-yaml. `change` replaces `parseEvents`. */
function readWith(change, file, content) {
  const cwd = scratch({
    ".git": "",
    [`app.config.${file}`]: content,
    "app.ts": `import * as yaml from "${Bun.resolveSync("js-yaml", ROOT)}";
      import { mock } from "bun:test";
      const real = { ...yaml };
      mock.module("${ROOT}/src/config/syntax/js-yaml.ts", () => ({ ...real, parseEvents: ${change} }));
      const { parseAsString, runMain } = await import("${ROOT}/src/index.ts");
      const { configFile } = await import("${ROOT}/src/config/index.ts");
      await runMain({ meta: { name: "app" }, args: { name: parseAsString }, run: ({ args }) => console.log(args.name) },
        { config: configFile({ name: "app" }) });`,
  });
  return run([BUN, "--no-install", "app.ts"], { cwd });
}

const INCLUSIVE_ENDS = `(...args) => real.parseEvents(...args).map((event) =>
  event.valueEnd > 0 ? { ...event, valueEnd: event.valueEnd - 1 } : event)`;

test.each([
  ["count their offsets in another way", INCLUSIVE_ENDS],
  ["come from an iterator", "(...args) => real.parseEvents(...args).values()"],
])("YAML is refused, and js-yaml is named, if its events %s", async (_change, change) => {
  const { status, stdout, stderr } = await readWith(change, "yaml", "name: world");
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(
    "app.config.yaml: it cannot be read with the installed version of js-yaml",
  );
});

test.each(['"reworded"', "undefined"])(
  "YAML is read, and a mistake gets its line, if js-yaml's reasons are %s",
  async (reason) => {
    const change = `(...args) => { try { return real.parseEvents(...args); }
      catch (error) { throw Object.assign(error, { reason: ${reason} }); } }`;
    expect((await readWith(change, "yaml", "name: ,x")).stdout).toBe(",x\n");
    const { status, stderr } = await readWith(change, "yaml", "name: x\nother: a: b");
    expect(status).toBe(2);
    expect(stderr).toContain("it is not valid YAML, near line 2");
  },
);
