// A registry on loopback that has no uplink, and users who know no other registry.
import { afterAll } from "bun:test";
import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { installTools, nodes } from "./built.ts";
import { run, scratch, start } from "./processes.ts";

export const NPM = Bun.which("npm");
const node = (await nodes()).old;
const tools = await installTools({ verdaccio: "6.8.0" });

/** The programs of a user who has no Bun. */
export const NODE_ONLY = NPM && { node, npm: NPM, npx: Bun.which("npx") };

const SERVER = `require(process.argv[1]).runServer(JSON.parse(process.argv[2])).then((server) =>
  server.listen(0, "127.0.0.1", () => console.log("port " + server.address().port + ".")))`;

/**
 * A new user, who has these programs and knows only the registry at `url`. Runs a line as that user.
 * Its `argv(line)` gives the words that would.
 */
function newUser(programs, { url, token }) {
  const login = token ? `${url.replace("http:", "")}:_authToken=${token}\n` : "";
  const HOME = scratch({ ".npmrc": `registry=${url}\n${login}` });
  const bin = scratch();
  const system = { sh: "/bin/sh", env: "/usr/bin/env" };
  for (const [name, path] of Object.entries({ ...system, ...programs }))
    symlinkSync(realpathSync(path), join(bin, name));
  const env = {
    HOME,
    TMPDIR: scratch(),
    PATH: `${HOME}/bin:${bin}`,
    NODE_OPTIONS: `--require ${JSON.stringify(join(import.meta.dir, "quick-gzip.cjs"))}`,
    npm_config_registry: url,
    npm_config_userconfig: join(HOME, ".npmrc"),
    npm_config_cache: join(HOME, "cache"),
    npm_config_prefix: HOME,
    npm_config_update_notifier: "false",
    npm_config_audit: "false",
    BUN_CONFIG_REGISTRY: url,
    BUN_INSTALL: HOME,
  };
  const words = Object.entries(env).map(([name, value]) => `${name}=${value}`);
  const argv = (line) => ["env", "-i", ...words, "/bin/sh", "-ec", line];
  return Object.assign((line, cwd = HOME) => run(argv(line), { cwd }), { argv, env });
}

/** Starts a registry for one test file. Its users are logged in, unless `token` says otherwise. */
export async function startRegistry() {
  const storage = scratch();
  const config = {
    storage,
    configPath: join(storage, "config.yaml"),
    self_path: storage,
    max_body_size: "200mb",
    auth: { htpasswd: { file: join(storage, "htpasswd") } },
    packages: { "**": { access: "$all", publish: "$authenticated" } },
    web: { enable: false },
    log: { type: "stdout", level: "error" },
  };
  const server = start([node, "-e", SERVER, join(tools, "verdaccio"), JSON.stringify(config)]);
  afterAll(() => server.child.kill("SIGKILL"));
  await server.seen("port ");
  const url = `http://127.0.0.1:${/port (\d+)/.exec(server.text.stdout)[1]}/`;
  const account = await fetch(`${url}-/user/org.couchdb.user:me`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ name: "me", password: "password" }),
  });
  const { token } = await account.json();
  const userWith = (programs, options) => newUser(programs, { url, token, ...options });
  return { url, token, userWith };
}
