// Runs the starter's release script against the registry on loopback.
import { describe, expect, test } from "bun:test";
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { RELEASE_WORKFLOW } from "../../src/cli/starter-release.ts";
import { curtaincall, installTools, TARGET } from "../support/built.ts";
import { compile, packedFolder } from "../support/packed.ts";
import {
  BUN,
  freePort,
  must,
  PATIENCE_MS,
  readOr,
  run,
  scratch,
  start,
  until,
} from "../support/processes.ts";
import { NODE_ONLY, NPM, startRegistry } from "../support/registry.ts";

const registry = await startRegistry();
const pnpm = join(await installTools({ pnpm: "10.34.9" }), "pnpm/bin/pnpm.cjs");
const OTHER_TARGET = TARGET === "darwin-arm64" ? "linux-x64" : "darwin-arm64";
const RELEASE = "bun run --silent release";
const RELEASE_BUNDLE = `${RELEASE} --format bundle`;

/** A starter whose `package.json` has these fields. */
async function starter(fields) {
  const cwd = await packedFolder();
  await must([curtaincall, "init", cwd, "--name", "tool"]);
  const manifest = Bun.file(join(cwd, "package.json"));
  await manifest.write(JSON.stringify({ ...(await manifest.json()), ...fields }));
  return cwd;
}

/** A user who can release. Bun's cache is shared, because it has the runtimes of other systems. */
function author(options) {
  const user = registry.userWith({ ...NODE_ONLY, bun: BUN, pnpm }, options);
  mkdirSync(join(user.env.HOME, "install"));
  const cache = join(process.env.BUN_INSTALL ?? join(homedir(), ".bun"), "install/cache");
  symlinkSync(cache, join(user.env.HOME, "install/cache"));
  return user;
}

/**
 * Stands before the registry. `intercept` may answer a request itself, with or without `forward`.
 * `published` has each package that the registry accepted through the proxy, in order.
 */
function proxy(intercept) {
  const published = [];
  async function forward({ url, method, headers }, body) {
    headers.delete("host");
    const address = new URL(new URL(url).pathname, registry.url);
    const response = await fetch(address, { method, headers, body, decompress: false });
    if (method === "PUT" && response.ok) {
      const { name, access } = JSON.parse(body);
      published.push({ name, access });
    }
    return response;
  }
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 0,
    async fetch(request) {
      const body = (await request.text()) || undefined;
      return (await intercept(request, () => forward(request, body))) ?? forward(request, body);
    },
  });
  const names = () => published.map(({ name }) => name);
  return { url: server.url.href, published, names, [Symbol.dispose]: () => void server.stop(true) };
}

const tagsOf = async (name) => (await (await fetch(registry.url + name)).json())["dist-tags"];
const succeeded = (name, version = "0.1.0") => ({
  status: 0,
  stdout: expect.stringContaining(`Released ${name} ${version}.\n`),
});

describe.skipIf(!NPM)("bun run release", () => {
  test("killed halfway and run again, it publishes the rest, and the result runs with only Node", async () => {
    const cwd = await starter({ name: "@me/killed" });
    // An earlier build left this, and it must not be published.
    await Bun.write(
      join(cwd, "dist/npm/killed-windows-x64/package.json"),
      JSON.stringify({ name: "@me/killed-windows-x64", version: "0.1.0" }),
    );
    // The registry takes the first package, and the kill comes before npm hears of that.
    const [held, killed] = [Promise.withResolvers(), Promise.withResolvers()];
    using front = proxy(async ({ method }, forward) => {
      const response = await forward();
      if (method !== "PUT") return response;
      held.resolve();
      await killed.promise;
      return response;
    });
    // Bun downloads another system's runtime once, which the author's environment cannot do.
    await compile(join(scratch({ "a.ts": "" }), "a.ts"), "a", `--target=bun-${OTHER_TARGET}`);
    const user = author({ url: front.url });
    const line = `${RELEASE} --target ${TARGET},${OTHER_TARGET}`;

    const first = start(user.argv(line), { cwd, detached: true });
    expect(await Promise.race([held.promise, first.result])).toBeUndefined();
    process.kill(-first.child.pid, "SIGKILL");
    expect((await first.result).status).toBe(137);
    killed.resolve();
    const [done, ...others] = front.names();
    expect(others).toEqual([]);
    expect(await tagsOf("@me/killed")).toBeUndefined();
    await until(() => readdirSync(user.env.TMPDIR).every((name) => name === "node-compile-cache"));

    const second = await user(line, cwd);
    expect(second).toMatchObject(succeeded("@me/killed"));
    expect(second.stderr).toContain(`Skipped ${done}@0.1.0, which is already published.`);
    expect(second.stdout + second.stderr).not.toContain("npm publish");
    const platforms = [TARGET, OTHER_TARGET].map((target) => `@me/killed-${target}`);
    expect(front.names().slice(0, -1).sort()).toEqual(platforms.sort());
    expect(front.names().at(-1)).toBe("@me/killed");
    expect(front.published.map(({ access }) => access)).toEqual(["public", "public", "public"]);

    const install = "npm install -g @me/killed >&2; tool hello you";
    expect(await registry.userWith(NODE_ONLY)(install)).toMatchObject({ stdout: "Hello you!\n" });
  }, 300_000);

  test("what pnpm publishes runs with only Node, and a prerelease gets the tag 'next'", async () => {
    const cwd = await starter({ name: "by-pnpm", version: "1.0.0-rc.1" });
    const result = await author()(`${RELEASE} --publisher pnpm --target ${TARGET}`, cwd);
    expect(result).toMatchObject(succeeded("by-pnpm", "1.0.0-rc.1"));
    expect(await tagsOf(`by-pnpm-${TARGET}`)).toMatchObject({ next: "1.0.0-rc.1" });
    const install = "npm install -g by-pnpm@next >&2; tool hello you";
    expect(await registry.userWith(NODE_ONLY)(install)).toMatchObject({ stdout: "Hello you!\n" });
  }, 300_000);

  test("a bundle is one package, and releasing its version again is an error", async () => {
    const [cwd, user] = [await starter({ name: "bundled" }), author()];
    expect(await user(RELEASE_BUNDLE, cwd)).toMatchObject(succeeded("bundled"));
    const install = "bun add -g bundled >&2; tool hello you";
    expect(await registry.userWith({ bun: BUN })(install)).toMatchObject({
      stdout: "Hello you!\n",
    });

    const again = await user(RELEASE_BUNDLE, cwd);
    expect(again).toMatchObject({ status: 1, stdout: "" });
    expect(again.stderr).toMatch(/bundled@0.1.0 is already published\n.*raise "version"/s);

    await must([BUN, "pm", "pkg", "set", "version=0.2.0-beta.1"], { cwd });
    expect(await user(RELEASE_BUNDLE, cwd)).toMatchObject(succeeded("bundled", "0.2.0-beta.1"));
    expect(await tagsOf("bundled")).toEqual({ latest: "0.1.0", next: "0.2.0-beta.1" });
  });

  test("a program that fails when it is tried is not published", async () => {
    const cwd = await starter({ name: "broken" });
    const hello = join(cwd, "src/commands/hello.ts");
    await Bun.write(hello, `throw new Error("hello is broken");\n${readOr(hello)}`);
    const { status, stderr } = await author()(RELEASE_BUNDLE, cwd);
    expect(stderr).toContain("hello is broken");
    expect([status, await tagsOf("broken")]).toEqual([1, undefined]);
  });

  test("the config file's tries run too", async () => {
    const cwd = await starter({ name: "configured" });
    await Bun.write(
      join(cwd, "curtaincall.config.json"),
      '{ "build": { "try": ["absent"], "target": ["linux-x64"] } }',
    );
    const { status, stderr } = await author()(RELEASE_BUNDLE, cwd);
    expect(stderr).toContain("'tool absent' exited with 2");
    expect([status, await tagsOf("configured")]).toEqual([1, undefined]);
  });

  test("a build with a warning is published only on request", async () => {
    const [cwd, user] = [await starter({ name: "warned", exports: "./src/app.ts" }), author()];
    const { status, stderr } = await user(RELEASE_BUNDLE, cwd);
    expect(stderr).toMatch(/warning: .*"exports".*--allow-warnings/s);
    expect([status, await tagsOf("warned")]).toEqual([1, undefined]);

    await using terminal = spawnTerminal(user.argv(RELEASE_BUNDLE), { cwd, timeout: PATIENCE_MS });
    await terminal.waitFor("Publish anyway?");
    terminal.type("y");
    await terminal.waitFor("Released warned 0.1.0.");
  });

  test("at a terminal, the publisher asks for a one-time password", async () => {
    using front = proxy(({ method, headers }) => {
      if (method !== "PUT" || headers.get("npm-otp") === "123456") return undefined;
      return Response.json({}, { status: 401, headers: { "www-authenticate": "OTP" } });
    });
    const [cwd, user] = [await starter({ name: "guarded" }), author({ url: front.url })];
    const piped = await user(RELEASE_BUNDLE, cwd);
    expect(piped).toMatchObject({ status: 1, stdout: "" });
    expect(piped.stderr).toMatch(
      /EOTP.*npm could not publish guarded@0.1.0\n.*run the release again/s,
    );

    await using terminal = spawnTerminal(user.argv(RELEASE_BUNDLE), { cwd, timeout: PATIENCE_MS });
    await terminal.waitFor("Enter OTP:");
    terminal.type("123456\r");
    await terminal.waitFor("Released guarded 0.1.0.");
    expect([await terminal.exited, front.names()]).toEqual([0, ["guarded"]]);
  });

  test.each([
    ["publishConfig", (url) => ({ publishConfig: { registry: url } }), () => ""],
    ["the project's .npmrc, for a scope", () => ({}), (url) => `@me:registry=${url}`],
  ])("it asks and publishes to the registry in %s", async (_where, fields, npmrc) => {
    const user = author({ url: `http://127.0.0.1:${freePort()}/` });
    const name = `@me/elsewhere-${crypto.randomUUID()}`;
    const cwd = await starter({ name, ...fields(registry.url) });
    const login = `${registry.url.replace("http:", "")}:_authToken=${registry.token}`;
    await Bun.write(join(cwd, ".npmrc"), `${login}\n${npmrc(registry.url)}\n`);
    expect(await user(RELEASE_BUNDLE, cwd)).toMatchObject(succeeded(name));
    expect(await tagsOf(name)).toEqual({ latest: "0.1.0" });
  });

  test("on GitHub it needs no login, because npm trades the runner's identity for a token", async () => {
    using front = proxy(({ url }) => {
      if (url.includes("/identity")) return Response.json({ value: "identity" });
      return url.includes("/oidc/token/") ? Response.json({ token: registry.token }) : undefined;
    });
    const npm = join(await installTools({ npm: "11.5.1" }), "npm/bin/npm-cli.js");
    const user = registry.userWith({ ...NODE_ONLY, npm, bun: BUN }, { url: front.url, token: "" });
    const runner = `GITHUB_ACTIONS=true ACTIONS_ID_TOKEN_REQUEST_TOKEN=x ACTIONS_ID_TOKEN_REQUEST_URL=${front.url}identity`;
    const result = await user(`${runner} ${RELEASE_BUNDLE}`, await starter({ name: "trusted" }));
    expect(result).toMatchObject(succeeded("trusted"));
    expect(front.names()).toEqual(["trusted"]);
  });

  test("--provenance reaches npm, which refuses it outside CI", async () => {
    const repository = { type: "git", url: "git+https://github.com/me/attested.git" };
    const cwd = await starter({ name: "attested", repository });
    const { status, stderr } = await author()(`${RELEASE_BUNDLE} --provenance`, cwd);
    expect(stderr).toContain("provenance generation not supported");
    expect([status, await tagsOf("attested")]).toEqual([1, undefined]);
  });

  describe("stops before the build", () => {
    async function expectRefusal(user, words, message) {
      const result = await user(`${RELEASE} ${words}`, await starter({ name: "refused" }));
      expect(result).toMatchObject({ status: 1, stdout: "" });
      expect(result.stderr).toMatch(message);
      expect(result.stderr).not.toContain("Build");
    }

    test.each([
      ["no login", ""],
      ["a login that has expired", "expired"],
    ])("with %s", (_what, token) =>
      expectRefusal(author({ token }), "", /you are not logged in to http.*run 'npm login'/s),
    );

    test("when the registry cannot be reached", () => {
      const user = author({ url: `http://127.0.0.1:${freePort()}/` });
      return expectRefusal(
        user,
        "",
        /whether refused@0.1.0 is published: ECONNREFUSED\n.*network/s,
      );
    });

    test.each([
      [503, /is published: E503\n.*network/s],
      [401, /is published: E401\n.*run 'npm login'/s],
    ])("when the registry answers %d", async (status, message) => {
      using front = proxy(() => Response.json({}, { status }));
      await expectRefusal(author({ url: front.url }), "", message);
    });

    test("when provenance has no repository", () =>
      expectRefusal(author(), "--provenance", /provenance needs "repository" in package.json/));
  });
});

describe("the workflow", () => {
  const { permissions, jobs } = Bun.YAML.parse(RELEASE_WORKFLOW);
  const lines = jobs.release.steps.flatMap((step) => step.run ?? []);

  test("ends with the release, and may ask for the identity that provenance needs", () => {
    expect(lines.at(-1)).toBe("bun run release --provenance");
    expect(permissions).toEqual({ contents: "read", "id-token": "write" });
  });

  test.skipIf(!NPM)("refuses a tag that is not the version", async () => {
    const cwd = scratch({ "package.json": '{ "version": "1.2.3" }' });
    const push = (tag) => run(["bash", "-ec", lines[0]], { cwd, env: { GITHUB_REF_NAME: tag } });
    expect(await push("v1.2.3")).toMatchObject({ status: 0, stdout: "" });
    expect(await push("v1.2.4")).toMatchObject({
      status: 1,
      stdout: "::error::the tag is v1.2.4, but package.json has the version 1.2.3\n",
    });
  });
});
