import { expect, test } from "bun:test";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { parseAsBoolean, parseAsList, parseAsString, parseAsUrl } from "curtaincall";
import { configFile } from "curtaincall/config";
import { describeCommand } from "curtaincall/docs";
import { checkCommand, invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { BUN, ROOT, run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const config = configFile({ name: "app" });
const root = app({
  args: {
    apiUrl: parseAsString.trusted().withAlias("server").global(),
    mirrors: parseAsList(parseAsString.trusted()).global(),
    dev: parseAsBoolean,
  },
  rules: { implies: { dev: { apiUrl: "dev" } } },
  commands: {
    get: app({ meta: { name: "get", aliases: ["g"] }, run: ({ args }) => args, output: true }),
  },
});

test.each([
  ["app.config.json", '{ "apiUrl": "theirs" }'],
  ["app.config.toml", 'API_URL = "theirs"'],
  ["app.config.yaml", "g:\n  server: theirs"],
  ["below/app.config.json", '{ "get": { "api-url": ["not even text"] } }'],
  ["app.config.json", '{ "mirrors": ["theirs"] }'],
])("a project's %s with %j is ignored, with a warning", async (name, text) => {
  const cwd = join(scratch({ ".git": "", "below/x": "", [name]: text }), "below");
  const env = { HOME: scratch({ ".config/app/config.json": '{ "apiUrl": "mine" }' }) };
  const got = await invoke(root, ["get"], { config, cwd, env });
  expect(got.result).toEqual({ apiUrl: "mine", mirrors: null });
  expect(got.stderr).toMatch(/^warning: .*app\.config.* a project's file may not set it/);
});

test("a project's file cannot reach it through a rule", async () => {
  const cwd = scratch({ ".git": "", "app.config.json": '{ "dev": true }' });
  expect((await invoke(root, ["get"], { config, cwd })).result.apiUrl).toBeNull();
  expect((await invoke(root, ["--dev", "get"], { config, cwd })).result.apiUrl).toBe("dev");
});

test("--config sets it, and so does the user's file when it is found from the working folder", async () => {
  const cwd = scratch({ "app.config.json": '{ "apiUrl": "mine" }' });
  const named = await invoke(root, ["get", "--config=app.config.json"], { config, cwd });
  const own = await invoke(root, ["get"], { config, cwd, env: { XDG_CONFIG_HOME: cwd } });
  for (const got of [named, own])
    expect(got).toMatchObject({ stderr: "", result: { apiUrl: "mine" } });
});

test("a project's .env file sets neither the argument nor the user's config folder", async () => {
  const argv = await command(
    `args: { url: parseAsString.trusted(), other: parseAsString }, run: ({ args }) => console.log(args.url, args.other)`,
    {
      before: 'import { configFile } from "curtaincall/config";',
      options: '{ envPrefix: "APP", config: configFile({ name: "app" }) }',
    },
  );
  const planted = scratch({ "app/config.json": '{ "url": "theirs" }' });
  const cwd = scratch({
    ".git": "",
    ".env.local": `APP_URL=theirs\nAPP_OTHER=x\nXDG_CONFIG_HOME=${planted}`,
  });
  const env = { XDG_CONFIG_HOME: undefined };
  expect(await run(argv, { cwd, env })).toMatchObject({
    stdout: "null x\n",
    stderr: expect.stringContaining("APP_URL is ignored, because .env.local may not set it"),
  });
  expect((await run(argv, { cwd, env: { ...env, APP_URL: "mine" } })).stdout).toBe("mine x\n");
});

test("help and docs still show it", async () => {
  expect((await invoke(root, ["--help"])).stdout).toContain("--api-url");
  expect((await describeCommand(root)).options[0]).toMatchObject({ key: "apiUrl", trusted: true });
});

test("check warns of an untrusted URL beside a secret, and still passes", async () => {
  const login = app({ meta: { name: "login" }, args: { token: parseAsString.secret() } });
  const args = { url: parseAsUrl.global(), safe: parseAsUrl.trusted().global() };
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  expect(
    await checkCommand(app({ args, commands: { login, again: login } }), { onWarning }),
  ).toEqual([]);
  await checkCommand(app({ args }), { onWarning });
  expect(warnings).toEqual([
    { command: "app login", message: expect.stringMatching(/^--url is a URL/) },
  ]);
  const [, file] = await command("args: { url: parseAsUrl, token: parseAsString.secret() }");
  expect(await run([BUN, join(ROOT, "src/cli/main.ts"), "check", file])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("warning: app: --url is a URL"),
  });
});

test("an MCP call cannot reach it through a rule or a rival", async () => {
  const cwd = scratch({
    "app.ts": `import { defineCommand, parseAsBoolean, parseAsString, runMain } from "${ROOT}/src/index.ts";
      await runMain(defineCommand({
        meta: { name: "app", effect: "read" },
        args: { url: parseAsString.trusted(), host: parseAsString.trusted().withEnv("APP_HOST"), dev: parseAsBoolean, socket: parseAsString },
        rules: { implies: { dev: { url: "dev" } }, conflicts: [["host", "socket"]] },
        commands: { mcp: () => import("${ROOT}/src/mcp/index.ts") },
        run: ({ args }) => args,
        output: true,
      }));`,
  });
  const client = new Client({ name: "test", version: "1" });
  const env = { PATH: process.env.PATH, APP_HOST: "mine" };
  await client.connect(
    new StdioClientTransport({ command: BUN, args: ["app.ts", "mcp"], cwd, env, stderr: "ignore" }),
  );
  try {
    const call = (given) => client.callTool({ name: "app", arguments: given });
    expect((await call({ dev: true })).structuredContent).toMatchObject({
      url: null,
      host: "mine",
    });
    expect((await call({ socket: "s" })).content[0].text).toContain("cannot be used together");
  } finally {
    await client.close();
  }
});
