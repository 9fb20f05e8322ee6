// One public library of each kind. Each program must work once the build's advice is followed.
import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { builtAs, FORMATS, TARGET, warningsIn } from "../../support/built.ts";
import { install } from "../../support/packed.ts";
import { BUN, must, scratch } from "../../support/processes.ts";

const dependencies = {
  "@napi-rs/keyring": "2.1.3",
  esbuild: "0.28.2",
  ink: "8.0.0",
  pino: "10.4.0",
  "pino-pretty": "13.2.0",
  prettier: "3.10.3",
  react: "19.3.1",
  "sql.js": "1.17.0",
  ssh2: "1.17.0",
};
const cwd = await install(scratch(), { name: "app", version: "1.2.3", dependencies });

/** These need no flag: JSX with an optional import, an optional addon, and imports that are computed. */
const QUIET = `import { render, Text } from "ink";
import { format } from "prettier";
import { utils } from "ssh2";
import pino from "pino";
pino({ level: "silent" }).info("a logger with no transport");
console.log(await format("a{b:c}", { parser: "css" }), typeof utils.parseKey);
render(<Text>drawn</Text>).unmount();`;

/** A data file, an addon, another system's executable, and a Worker that loads a package by name. */
const NEEDY = `import { Entry } from "@napi-rs/keyring";
import { stop, transform } from "esbuild";
import pino from "pino";
import init from "sql.js";
const [{ values }] = new (await init()).Database().exec("select 6 * 7");
const { code } = await transform("let a: number", { loader: "ts" });
await stop();
const transport = { target: "pino-pretty", options: { colorize: false } };
pino({ base: null, timestamp: false, transport }).info([values, code.trim(), typeof Entry].join(" "));`;

await Bun.write(join(cwd, "quiet.tsx"), QUIET);
await Bun.write(join(cwd, "needy.ts"), NEEDY);
const runFarAway = (app) =>
  must([app], { cwd: scratch(), env: { NODE_ENV: "production", XDG_CACHE_HOME: scratch() } });

test.each(["bundle", "npm"])(
  "ink, prettier, ssh2 and plain pino work as %s with no warning",
  async (format) => {
    const { app, stderr } = await builtAs(format, cwd, "quiet.tsx");
    expect(warningsIn(stderr)).toEqual([]);
    expect(await runFarAway(app)).toStartWith("a {\n  b: c;\n}\n function\ndrawn\n");
  },
);

describe.each(FORMATS)("as %s", (format) => {
  test("keyring, esbuild, pino and sql.js work with the flags that the build names", async () => {
    const flags = [];
    const build = async () => {
      const built = await builtAs(format, cwd, "needy.ts", ...flags);
      const advice = built.stderr.match(/(?<=add )--.*/g) ?? [];
      flags.push(...advice.flatMap((it) => it.split(" ")));
      return { ...built, advice };
    };
    expect(await build()).toMatchObject({ status: 1 });
    expect((await build()).advice).toHaveLength(3);
    const { app, advice } = await build();
    expect([advice, await runFarAway(app)]).toEqual([[], "INFO: 42 let a; function\n"]);
    // An executable embeds the addon.
    expect(flags.includes("@napi-rs/keyring")).toBe(format === "bundle");
  });
});

test.skipIf(TARGET !== "linux-x64")(
  "a target whose native code is not installed is refused",
  async () => {
    const flags = ["--asset", "node_modules/esbuild", "--target", "linux-x64", "darwin-arm64"];
    const { status, stderr } = await builtAs("npm", cwd, "needy.ts", ...flags);
    expect([status, stderr.match(/the package .*|bun install.*?'/g)]).toEqual([
      1,
      [
        "the package '@napi-rs/keyring' has none for darwin-arm64",
        "the package 'esbuild' has none for darwin-arm64",
        `bun install --os="*" --cpu="*" --libc="*"'`,
      ],
    ]);
  },
);

test("with the addons of every system installed, as the hint says, each target gets its own", async () => {
  const manifest = { name: "app", version: "1.2.3", dependencies: { "@napi-rs/keyring": "2.1.3" } };
  const project = scratch({
    "package.json": JSON.stringify(manifest),
    "app.ts": 'import { Entry } from "@napi-rs/keyring"; console.log(typeof Entry);',
  });
  await must([BUN, "install", "--os=*", "--cpu=*", "--libc=*"], { cwd: project });
  const targets = ["--target", TARGET, "linux-x64-musl", "darwin-arm64"];
  const { app, out, stderr } = await builtAs("npm", project, "app.ts", ...targets);
  expect([warningsIn(stderr), await runFarAway(app)]).toEqual([[], "function\n"]);
  const addon = readFileSync(
    join(project, "node_modules/@napi-rs/keyring-darwin-arm64/keyring.darwin-arm64.node"),
  );
  const holdsIt = (target) => readFileSync(join(out, `npm/app-${target}/bin/app`)).includes(addon);
  expect([holdsIt("darwin-arm64"), holdsIt("linux-x64-musl")]).toEqual([true, false]);
});
