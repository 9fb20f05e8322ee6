// Publishes to a registry on loopback that has no uplink, and installs from there as users do.
import { afterAll, expect, test } from "bun:test";
import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { curtaincall, installTools, nodes, project, TARGET } from "../support/built.ts";
import { BUN, must, run, scratch, start } from "../support/processes.ts";
import { TRAPS } from "./shipped.ts";

const NPM = Bun.which("npm");
const node = (await nodes()).old;
const tools = await installTools({ verdaccio: "6.8.0" });

const SERVER = `require(process.argv[1]).runServer(JSON.parse(process.argv[2])).then((server) =>
  server.listen(0, "127.0.0.1", () => console.log("port " + server.address().port + ".")))`;
const storage = scratch();
const config = {
  storage,
  configPath: join(storage, "config.yaml"),
  self_path: storage,
  max_body_size: "200mb",
  packages: { "**": { access: "$all", publish: "$all" } },
  web: { enable: false },
  log: { type: "stdout", level: "error" },
};
const server = start([node, "-e", SERVER, join(tools, "verdaccio"), JSON.stringify(config)]);
afterAll(() => server.child.kill("SIGKILL"));
await server.seen("port ");
const address = `//127.0.0.1:${/port (\d+)/.exec(server.text.stdout)[1]}/`;

/** A new user, who has these programs and knows only the local registry. Runs a line as that user. */
function userWith(programs) {
  const HOME = scratch({ ".npmrc": `registry=http:${address}\n${address}:_authToken=none\n` });
  const bin = scratch();
  const system = { sh: "/bin/sh", env: "/usr/bin/env" };
  for (const [name, path] of Object.entries({ ...system, ...programs }))
    symlinkSync(realpathSync(path), join(bin, name));
  const env = {
    HOME,
    TMPDIR: scratch(),
    PATH: `${HOME}/bin:${bin}`,
    npm_config_registry: `http:${address}`,
    npm_config_userconfig: join(HOME, ".npmrc"),
    npm_config_cache: join(HOME, "cache"),
    npm_config_prefix: HOME,
    npm_config_update_notifier: "false",
    npm_config_audit: "false",
    BUN_CONFIG_REGISTRY: `http:${address}`,
    BUN_INSTALL: HOME,
  };
  const words = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  return (line, cwd = HOME) => run(["env", "-i", ...words, "/bin/sh", "-ec", line], { cwd });
}

const NODE_ONLY = NPM && { node, npm: NPM, npx: Bun.which("npx") };
const APP = `import { defineCommand, runMain } from "curtaincall";
await runMain(defineCommand({ meta: { name: "app" }, run({ exit }) {
  console.log(process.env.FROM_FILE ?? "hello");
  exit(7);
} }));`;
const GREETED = { status: 7, stdout: "hello\n" };

/** Builds the program, and runs the commands that the build prints. */
async function publish(name, ...words) {
  const cwd = await project({ "app.ts": APP }, { name, private: true });
  const printed = await must([curtaincall, "build", "app.ts", ...words], { cwd });
  const commands = printed.match(/^ {2}npm publish .*/gm).join("\n");
  const { status, stderr } = await userWith(NODE_ONLY)(commands, cwd);
  if (status !== 0) throw new Error(stderr);
}

if (NPM) await Promise.all([publish("for-bun"), publish("@me/for-node", "--format", "npm")]);
const withNpm = test.skipIf(!NPM);

withNpm.each([
  "npm install -g --ignore-scripts @me/for-node >&2; for-node",
  "npx --yes @me/for-node",
])("with no Bun, '%s' runs the npm format", async (line) => {
  expect(await userWith(NODE_ONLY)(line, scratch(TRAPS))).toMatchObject(GREETED);
});

withNpm.each([
  // The Bun that runs the launcher has read the bunfig.toml before any of our code runs.
  ["bunx @me/for-node", { ".env": TRAPS[".env"] }],
  ["bunx for-bun", TRAPS],
  ["bun add -g for-bun >&2; for-bun", TRAPS],
])("with no Node, '%s' runs the program", async (line, files) => {
  expect(await userWith({ bun: BUN, bunx: BUN })(line, scratch(files))).toMatchObject(GREETED);
});

withNpm("a bundle that npm has installed ignores the files of its folder", async () => {
  const user = userWith({ ...NODE_ONLY, bun: BUN });
  expect(await user("npm install -g for-bun >&2; for-bun", scratch(TRAPS))).toMatchObject(GREETED);
});

withNpm("after --omit=optional, the error names a command that mends the install", async () => {
  const [user, cwd] = [userWith(NODE_ONLY), scratch({ "package.json": "{}" })];
  const app = "node_modules/.bin/for-node";
  const { status, stderr } = await user(`npm install --omit=optional @me/for-node; ${app}`, cwd);
  const [, advice] = /run '(.*?)'/.exec(stderr);
  expect([status, advice]).toEqual([1, `npm install @me/for-node-${TARGET}@1.2.3`]);
  expect(await user(`${advice} >&2; ${app}`, cwd)).toMatchObject(GREETED);
});
