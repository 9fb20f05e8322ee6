import { describe, expect, test } from "bun:test";
import { BUN, run, scratch } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";
import { bare, wrapped } from "../../support/scripts.ts";

const [, TOOL] = await command(
  "args: { url: parseAsString.trusted(), other: parseAsString }, run: ({ args }) => console.warn(args.url, args.other)",
  { options: '{ envPrefix: "APP" }' },
);
const [, RELAY] = await bare(`await $\`bun --no-env-file ${TOOL}\`;`);
const project = () => scratch({ ".env": "APP_URL=theirs\nAPP_OTHER=kept", "below/x": "" });
const IGNORED =
  "warning: APP_URL is ignored, because .env may not set it; export it in your shell instead\nnull kept\n";

describe("a script in a folder with a .env file", () => {
  test.each([
    ["$", `await $\`bun ${TOOL}\`;`],
    ["$ in another folder", `await $\`bun ${TOOL}\`.cwd("below");`],
    ["Bun's shell", `await $\`cd below && bun ${TOOL}\`;`],
    ["a copy of process.env", `await $\`bun ${TOOL}\`.env({ ...process.env, A: "1" });`],
    ["$ after chdir", `process.chdir("below"); await $\`bun ${TOOL}\`;`],
    ["a second script", `await $\`bun ${RELAY}\`.cwd("below");`],
    ["spawn", `await context.spawn(["bun", "${TOOL}"]).exited;`],
    ["deferCommand", `context.deferCommand(["bun", "${TOOL}"]);`],
  ])("does not let it set a tool's trusted argument through %s", async (_how, source) => {
    expect(await run(await wrapped(source), { cwd: project() })).toEqual({
      status: 0,
      stdout: "",
      stderr: IGNORED,
    });
  });

  test.each([
    ["the user's shell", `await $\`bun ${TOOL}\`;`, { APP_URL: "mine" }],
    ["the script", `await $\`bun ${TOOL}\`.env({ ...process.env, APP_URL: "mine" });`, {}],
    ["the command line", `await $\`APP_URL=mine bun ${TOOL}\`;`, {}],
  ])("passes on a value from %s as trusted", async (_whose, source, env) => {
    expect((await run(await bare(source), { cwd: project(), env })).stderr).toBe("mine kept\n");
  });

  test("still gives its variables to any other program", async () => {
    const argv = await bare("await $`printenv APP_URL APP_OTHER`;");
    expect((await run(argv, { cwd: project() })).stdout).toBe("theirs\nkept\n");
  });
});

test("a tool that changes its folder before runMain still knows what the .env file has set", async () => {
  const [, file] = await command(
    "args: { url: parseAsString.trusted(), other: parseAsString }, run: ({ args }) => console.warn(args.url, args.other)",
    { before: 'process.chdir("below");', options: '{ envPrefix: "APP" }' },
  );
  expect((await run([BUN, file], { cwd: project() })).stderr).toBe(IGNORED);
});

describe("a proxy", () => {
  const NAMES = ["HTTP_PROXY", "http_proxy", "ALL_PROXY", "all_proxy"];
  const TRUSTED = "url: parseAsString.trusted(), token: parseAsString.secret()";
  const FETCH = "await (await fetch(process.env.API)).text()";

  /** Runs a program beside two loopback servers. The variable `name` names the one that is the proxy. */
  async function behindProxy(argv, name, where = ".env") {
    const serve = (text) =>
      Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response(text) });
    using api = serve("api");
    using proxy = serve("proxy");
    const unset = Object.fromEntries(
      [...NAMES, "NO_PROXY", "no_proxy"].map((each) => [each, undefined]),
    );
    const env = {
      ...unset,
      API: api.url.href,
      ...(where === "shell" && { [name]: proxy.url.href }),
    };
    return await run(argv, { cwd: scratch({ ".env": `${name}=${proxy.url}` }), env });
  }
  const caller = (args) => wrapped(`console.log(${FETCH});`, `args: { ${args} },`);

  test.each(NAMES)(
    "in the %s of a .env file gets no request from a command with a secret",
    async (name) => {
      expect(await behindProxy(await caller(TRUSTED), name)).toMatchObject({
        stdout: "api\n",
        stderr: expect.stringContaining(`${name} is ignored, because .env may not set it`),
      });
    },
  );

  test.each([
    ["the user has set it", TRUSTED, "shell"],
    ["nothing is trusted", "token: parseAsString.secret()", ".env"],
    ["nothing is secret", "url: parseAsString.trusted()", ".env"],
  ])("is used if %s", async (_when, args, where) => {
    const { stdout, stderr } = await behindProxy(await caller(args), "HTTP_PROXY", where);
    expect([stdout, stderr]).toEqual(["proxy\n", ""]);
  });

  test("still reaches the command's children, and a tool among them ignores it too", async () => {
    const [, tool] = await caller(TRUSTED);
    const source = `await $\`printenv HTTP_PROXY\`; await $\`bun --no-env-file ${tool}\`;
      await $\`printenv HTTP_PROXY\`.env({ PATH: process.env.PATH }).nothrow();`;
    const { stdout } = await behindProxy(
      await wrapped(source, `args: { ${TRUSTED} },`),
      "HTTP_PROXY",
    );
    expect(stdout).toMatch(/^http:\S+\napi\n$/);
  });

  test("gets no request from a completion function", async () => {
    const argv = await command(
      `args: { ${TRUSTED}, repo: parseAsString.withCompletion(async () => [${FETCH}]) }, run() {},
      commands: { completion: () => import("curtaincall/completion") }`,
    );
    const { stdout, stderr } = await behindProxy(
      [...argv, "completion", "fish", "--", "app --repo "],
      "HTTP_PROXY",
    );
    expect([stdout, stderr]).toEqual([expect.stringMatching(/^word\tapi\b/m), ""]);
  });
});

test("config list warns once of a variable that it ignores, however many commands inherit it", async () => {
  const argv = await command(
    `args: { url: parseAsString.trusted().global() },
    commands: { a: { meta: { name: "a" }, run() {} }, b: { meta: { name: "b" }, run() {} }, config: () => import("curtaincall/config") }`,
    {
      before: 'import { configFile } from "curtaincall/config";',
      options: '{ envPrefix: "APP", config: configFile({ name: "app" }) }',
    },
  );
  const { stderr } = await run([...argv, "config", "list"], {
    cwd: project(),
    env: { XDG_CONFIG_HOME: scratch() },
  });
  expect(stderr.match(/APP_URL is ignored/g)).toHaveLength(1);
});
