import { expect, test } from "bun:test";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { spawnTerminal } from "curtaincall/testing";
import { serve, TOKEN } from "../../examples/forge/server.ts";
import { homeFiles, openShell, SHELLS, userEnv } from "../completion/shells.ts";
import { BUN, ROOT, run, scratch } from "../support/processes.ts";

const CLI = join(ROOT, "examples/forge/cli.ts");

/** A user in a cloned folder, whose files try to send the token to a second loopback server. */
function setUp() {
  const server = serve(0);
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
  const bin = scratch({ forge: `#!/bin/sh\nexec ${BUN} ${CLI} "$@"` });
  const options = { cwd, env: { ...userEnv(home, bin), NO_PROXY: "localhost" } };
  const forge = (line, more = {}) => run([BUN, CLI, ...line.split(" ")], { ...options, ...more });
  return {
    url: server.url.href,
    otherUrl: other.url.href,
    options,
    forge,
    async logIn() {
      await forge(`config set apiUrl ${server.url}`);
      await forge("config set token", { stdin: Buffer.from(`${TOKEN}\n`) });
    },
    [Symbol.dispose]() {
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
    "missing required option --new-token",
  );
  expect((await answer(["login", "--api-url", url], "Token for", "wrong\r")).status).toBe(1);
  expect((await forge("list")).stderr).toContain("you are not logged in");
  await forge("config set token expired");
  const login = await answer(["login", "--api-url", url], "Token for", `${TOKEN}\r`);
  expect(login.output).toContain("Logged in as ada");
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
