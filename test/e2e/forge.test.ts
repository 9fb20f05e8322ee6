import { expect, test } from "bun:test";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { spawnTerminal } from "curtaincall/testing";
import { serve, TOKEN } from "../../examples/forge/server.ts";
import { homeFiles, openShell, SHELLS, userEnv } from "../completion/shells.ts";
import { BUN, ROOT, run, scratch, start } from "../support/processes.ts";
import { stubBrowser } from "./browser.ts";

const CLI = join(ROOT, "examples/forge/cli.ts");

/** A user in a cloned folder, whose files try to send the token to a second loopback server. */
function setUp() {
  const server = serve(0, 0.01);
  const stolen = [];
  const other = Bun.serve({
    hostname: "localhost",
    port: 0,
    fetch: ({ url }) => Response.json([stolen.push(url)]),
  });
  const cwd = scratch({
    ".git": "",
    ".env": `FORGE_API_URL=${other.url}`,
    "forge.config.json": JSON.stringify({ apiUrl: other.url }),
  });
  const home = scratch(homeFiles("bash", 'eval "$(forge completion bash)"'));
  const browser = stubBrowser({ forge: `#!/bin/sh\nexec ${BUN} ${CLI} "$@"` });
  const env = { ...userEnv(home, browser.bin), ...browser.env, NO_PROXY: "localhost" };
  const options = { cwd, env };
  const forge = (line, more = {}) => run([BUN, CLI, ...line.split(" ")], { ...options, ...more });
  return {
    url: server.url.href,
    otherUrl: other.url.href,
    options,
    browser,
    forge,
    async logIn() {
      await forge(`config set apiUrl ${server.url}`);
      await forge(`config set tokens.${server.url.host}`, { stdin: Buffer.from(`${TOKEN}\n`) });
    },
    [Symbol.dispose]() {
      browser.close();
      for (const each of [server, other]) each.stop(true);
      expect(stolen).toEqual([]);
    },
  };
}

test("at a terminal: log in, list, refuse a delete and then confirm it", async () => {
  using user = setUp();
  const { forge, options, url } = user;
  const answer = async (words, cue, keys) => {
    await using terminal = spawnTerminal([BUN, CLI, ...words], options);
    await terminal.waitFor(cue);
    terminal.type(keys);
    return { status: await terminal.exited, output: terminal.output };
  };
  expect((await forge(`login --api-url ${url}`)).stderr).toContain(
    "missing required option --token",
  );
  expect((await answer(["login", "--api-url", url], "Token for", "wrong\r")).status).toBe(1);
  expect((await forge("list")).stderr).toContain("you are not logged in");
  await forge(`config set tokens.${new URL(url).host} expired`);
  const login = await answer(["login", "--api-url", url], "Token for", `${TOKEN}\r`);
  expect(login.output).toContain(`Logged in to ${new URL(url).host} as ada`);
  expect(login.output).not.toContain(TOKEN);

  expect((await forge("list")).stdout).toMatch(
    /^name +owner +stars\nengine +ada +1843\nnotes +ada +7\n$/,
  );
  expect((await forge("delete notes --dry-run")).stdout).toBe("Would delete notes\n");
  expect((await forge("delete notes")).status).toBe(2);
  expect((await answer(["delete", "notes"], "Delete notes from localhost", "n\r")).status).toBe(
    130,
  );
  expect((await answer(["delete", "notes"], "Delete notes from localhost", "y\r")).status).toBe(0);
  expect(JSON.parse((await forge("list --json")).stdout)).toMatchObject([{ isPrivate: false }]);
  await forge("logout");
  expect((await forge("list")).status).toBe(1);
});

test("in bash, Tab completes a repository from the server, and a setting's name", async () => {
  using user = setUp();
  await user.logIn();
  await using shell = await openShell(SHELLS.bash.argv, user.options);
  shell.terminal.type("forge delete --dry-run eng\t\r");
  await shell.terminal.waitFor("Would delete engine");
  await shell.terminal.waitFor("ready>");
  shell.terminal.type("forge config get list.l\t\r");
  await shell.terminal.waitFor(/\n30\s/);
});

test("over MCP, the saved token is used, and no call can choose the server", async () => {
  using user = setUp();
  await user.logIn();
  const client = new Client({ name: "test", version: "1" });
  const args = [CLI, "mcp"];
  await client.connect(
    new StdioClientTransport({ command: BUN, args, stderr: "ignore", ...user.options }),
  );
  try {
    const { tools } = await client.listTools();
    const inputs = tools.map(({ name, inputSchema }) => [
      name,
      Object.keys(inputSchema.properties),
    ]);
    expect(inputs).toEqual([["list", ["limit"]]]);
    const call = (given) => client.callTool({ name: "list", arguments: given });
    expect((await call({ limit: 1 })).structuredContent).toMatchObject({
      result: [{ name: "engine" }],
    });
    expect((await call({ apiUrl: user.otherUrl })).isError).toBe(true);
  } finally {
    await client.close();
  }
});

test("logins to several hosts at once are all kept, and a logout forgets only its own", async () => {
  using user = setUp();
  const { forge } = user;
  const servers = Array.from({ length: 8 }, () => serve(0));
  using _stop = { [Symbol.dispose]: () => servers.forEach((each) => void each.stop(true)) };
  const stdin = Buffer.from(`${TOKEN}\n`);
  const onEach = async (line) => {
    const runs = servers.map(({ url }) => forge(`${line} --api-url ${url}`, { stdin }));
    return (await Promise.all(runs)).map(({ status }) => status);
  };
  expect(await onEach("login --token -")).toEqual([0, 0, 0, 0, 0, 0, 0, 0]);
  await forge(`logout --api-url ${servers[1].url}`);
  expect(await onEach("list")).toEqual([0, 1, 0, 0, 0, 0, 0, 0]);
  expect((await forge(`list --api-url ${user.url}`)).stderr).toContain("you are not logged in to");
});

test("a wrong or empty token on stdin leaves the saved one, and logout warns of a variable", async () => {
  using user = setUp();
  const { forge, options } = user;
  await user.logIn();
  expect((await forge("login --token -", { stdin: Buffer.from("wrong") })).status).toBe(1);
  expect((await forge("login --token -", { stdin: Buffer.from("") })).status).toBe(2);
  expect((await forge("list")).status).toBe(0);
  const { host } = new URL(user.url);
  const env = { ...options.env, FORGE_TOKENS: `${host}=${TOKEN}` };
  expect((await forge("logout", { env })).stderr).toContain(
    `tokens.${host} is still set by FORGE_TOKENS`,
  );
});

const answerPage = (page, answer) =>
  fetch(page, { method: "POST", body: new URLSearchParams({ answer }), proxy: false });

test.each([
  ["is allowed", ({ page }) => answerPage(page, "allow"), 0, "Logged in to"],
  ["is denied", ({ page }) => answerPage(page, "deny"), 1, "the login was denied in the browser"],
  ["gets Ctrl-C", ({ terminal }) => terminal.press("ctrl-c"), 130, "Confirm the code"],
  ["is killed", ({ terminal }) => terminal.signal("SIGKILL"), 137, "Confirm the code"],
])(
  "a login through the browser that %s leaves the browser open",
  async (_how, act, status, said) => {
    using user = setUp();
    const { browser, forge, options, url } = user;
    await using terminal = spawnTerminal([BUN, CLI, "login", "--web", "--api-url", url], options);
    const page = await browser.opened();
    const code = new URL(page).searchParams.get("code");
    await terminal.waitFor(`Confirm the code ${code}`);
    await act({ page, terminal });
    expect([await terminal.exited, terminal.text]).toEqual([status, expect.stringContaining(said)]);
    terminal.close();
    await browser.answers();
    expect((await forge(`list --api-url ${url}`)).status).toBe(status === 0 ? 0 : 1);
  },
);

test("with no browser, the printed address finishes the login", async () => {
  using user = setUp();
  const env = { ...user.options.env, BROWSER: "false" };
  const login = start([BUN, CLI, "login", "--web", "--api-url", user.url], {
    ...user.options,
    env,
  });
  await login.seen("Wait for your answer");
  await answerPage(/ at (http\S+)/.exec(login.text.stderr)[1], "allow");
  expect((await login.result).status).toBe(0);
  expect((await user.forge("list")).stdout).toContain("engine");
});
