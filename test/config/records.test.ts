import { expect, test } from "bun:test";
import { join } from "node:path";
import * as kit from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { packedFolder, typeCheck } from "../support/packed.ts";
import { readOr, run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { OWN, SAVED, savedAs, user } from "./user.ts";

const { parseAsRecord, parseAsString } = kit;
const args = {
  tokens: parseAsRecord(parseAsString).secret().global(),
  ports: parseAsRecord(kit.parseAsPort).global(),
};
const hub = (settings = {}, more = {}) => user({ args, home: savedAs(settings), ...more });
const add = (host, token) => (saved) => ({ tokens: { ...saved.tokens, [host]: token } });

test.each(["a.example.com", "localhost:8080", "https://a.com/v1/", "__proto__", "{x", "max_tries"])(
  "the entry %s is set, read and removed, and the others stay",
  async (entry) => {
    const { call, saved } = hub({ tokens: ["other=kept"] });
    const key = `tokens.${entry}`;
    expect(await call(`config set ${key} x=y`)).toMatchObject({ exitCode: 0, stderr: "" });
    expect(Object.entries((await call("deploy")).result.tokens)).toEqual([
      ["other", "kept"],
      [entry, "x=y"],
    ]);
    expect(await call(`config get ${key}`)).toMatchObject({ exitCode: 1, stdout: "" });
    expect((await call(`config get ${key} --reveal`)).stdout).toBe("x=y\n");
    expect(await call(`config unset ${key}`)).toMatchObject({ exitCode: 0, stderr: "" });
    expect((await call(`config get ${key} --reveal`)).error.code).toBe("NOT_SET");
    expect(saved()).toEqual({ tokens: ["other=kept"] });
  },
);

test.each([['{"a":"1","b":"2"}'], [["a=1", "b=2"]], [{ a: 1, b: "2" }]])(
  "an entry joins a record that is stored as %j",
  async (labels) => {
    const { call, saved } = hub({ d: { labels } });
    await call("config set deploy.labels.a 3");
    expect(saved()).toEqual({ d: { labels: ["a=3", "b=2"] } });
  },
);

test("a secret entry comes from stdin or a question, and the last one takes its record along", async () => {
  const { call, saved } = hub();
  await call("config set tokens a=-", { stdin: "first\n" });
  await call("config set tokens.b -", { stdin: "second\r\n\r\n" });
  await call("config set tokens.c", { answers: { "Value for tokens.c?": "third" } });
  expect(saved()).toEqual({ tokens: ["a=first", "b=second", "c=third"] });
  for (const entry of "abc") await call(`config unset tokens.${entry}`);
  expect(saved()).toEqual({});
});

test.each([
  ["set ports.web 0", "for ports.web: expected a port"],
  ["set ports.web 1 2", "ports.web takes one value, but got 2"],
  ["set tokens. x", "unknown setting 'tokens.'"],
  ["set key.a x", "unknown setting 'key.a'"],
  ["set tokens a=- b=-", "only one value can be read from stdin"],
  ["set pair.c 1", "at most two"],
])("config %s is refused", async (line, message) => {
  const pair = parseAsRecord(parseAsString).refine(
    (it) => Object.keys(it).length < 3,
    "at most two",
  );
  const settings = { pair: ["a=1", "b=2"] };
  const { call, saved } = hub(settings, { args: { ...args, pair } });
  const { exitCode, stderr } = await call(`config ${line}`, { stdin: "x" });
  expect([exitCode, stderr, saved()]).toEqual([2, expect.stringContaining(message), settings]);
});

test("replacing a whole record names the entries that it drops", async () => {
  const { call, save } = hub({ tokens: ["a=one1", "b=two2", "c=three"] });
  expect((await call("config set tokens b=new1")).stderr).toBe(
    "warning: tokens was replaced as a whole, which dropped 'a' and 'c'\n  to change one entry and keep the rest, set tokens.<key>\n",
  );
  expect((await save({ tokens: { b: "new2", d: "four" } })).stderr).toBe("");
  expect((await save({ tokens: { d: "four" } })).stderr).toContain("which dropped 'b'\n");
  expect((await call("config unset tokens.e")).stderr).toBe(
    "warning: tokens.e was not saved, so nothing was removed; the saved entries are 'd'\n",
  );
});

test("the first saved entry warns that it hides those of the user's own file", async () => {
  const { call } = user({ args, home: { [OWN]: '[tokens]\n"a.com" = "mine"' } });
  expect((await call("config set tokens.b.com x")).stderr).toMatch(
    /config.toml, so 'a.com' from there/,
  );
  expect((await call("config set tokens.c.com x")).stderr).toBe("");
});

test("Tab completes the entries of a record after its dot", async () => {
  const { call } = hub({ tokens: ["a.com=1", "b.com:80=2"], nope: "1" });
  const offered = async (word) => {
    const { stdout, stderr } = await call(["completion", "fish", "--", `app config unset ${word}`]);
    return [stdout.match(/(?<=^word\t)\S+/gm), stderr];
  };
  expect(await offered("tok")).toEqual([["token", "tokens"], ""]);
  expect(await offered("tokens.")).toEqual([["tokens.a.com", "tokens.b.com:80"], ""]);
  expect(await offered("tokens.b.")).toEqual([["tokens.b.com:80"], ""]);
});

test("the function gets only the saved values, parsed and laid out as they are given", async () => {
  const { save } = hub(
    {
      "api-url": "https://a.com/",
      ports: "web=80",
      d: { max_tries: "3", key: "inner" },
      gone: "1",
    },
    { project: { "app.config.toml": 'value = "project"' } },
  );
  let got = null;
  await save((saved) => (got = saved), { env: { APP_TOKEN: "variable" } });
  expect(got).toEqual({
    apiUrl: new URL("https://a.com/"),
    ports: { web: 80 },
    deploy: { maxTries: 3, key: "inner" },
  });
});

test("the function adds, changes in place and drops entries, with no warning", async () => {
  const { save, saved } = hub({ key: "k" });
  const stderrs = [
    await save(add("a", "1")),
    await save(async (now) => add("b", "2")(now)),
    await save(({ tokens }) => ({ tokens: Object.assign(tokens, { b: "3", c: "4", d: "5" }) })),
    await save(({ tokens: { a: _a, ...rest } }) => ({ tokens: { ...rest, d: null } })),
  ].map(({ stderr }) => stderr);
  expect([saved(), stderrs.join("")]).toEqual([{ key: "k", tokens: ["b=3", "c=4"] }, ""]);
});

test("what the function hands back unchanged keeps its text, even after map or as a relative path", async () => {
  const more = {
    size: kit.parseAsInteger.map((it) => it * 2),
    folders: parseAsRecord(kit.parseAsPath()),
  };
  const { save, saved, cwd } = hub(
    { size: "2", folders: ["a=here"] },
    { args: more, paths: "file" },
  );
  await save((now) => ({ ...now, folders: { ...now.folders, b: "there" } }));
  expect(saved()).toEqual({ size: "2", folders: ["a=here", `b=${join(cwd, "there")}`] });
});

test.each([
  [
    "throws",
    () => Promise.reject(Object.assign(new Error("offline"), { code: "ENETDOWN" })),
    "error: offline",
  ],
  ["returns nothing", () => {}, "needs an object of settings"],
  ["returns a bad value", () => ({ key: "k", ports: { a: 0 } }), "expected a port"],
  ["saves by itself", () => saveConfig({ key: "k" }), "inside its own function"],
])("a function that %s stores nothing, and frees the lock", async (_what, update, message) => {
  const { save, saved } = hub();
  expect([(await save(update)).stderr, saved()]).toEqual([expect.stringContaining(message), {}]);
  expect((await save({ key: "next" })).exitCode).toBe(0);
});

test("logins in 12 processes, each with two saves at once, are all kept", async () => {
  const argv = await command(
    `args: { tokens: parseAsRecord(parseAsString).secret(), host: parseAsString },
    run: ({ args }) => Promise.all(["a", "b"].map((end) => saveConfig(async (saved) => {
      await Bun.sleep(1);
      return { tokens: { ...saved.tokens, [args.host + end]: "token" } };
    })))`,
    {
      before: 'import { configFile, saveConfig } from "curtaincall/config";',
      options: '{ config: configFile({ name: "app" }) }',
    },
  );
  const HOME = scratch();
  const hosts = Array.from({ length: 12 }, (_, at) => `host${at}`);
  const env = { HOME, XDG_CONFIG_HOME: undefined };
  const results = await Promise.all(hosts.map((host) => run([...argv, "--host", host], { env })));
  expect(results.filter(({ status, stderr }) => status !== 0 || stderr)).toEqual([]);
  expect(JSON.parse(readOr(join(HOME, SAVED))).settings.tokens.sort()).toEqual(
    hosts.flatMap((host) => [`${host}a=token`, `${host}b=token`]).sort(),
  );
});

test("the saved values are typed by the arguments, and are never any", async () => {
  const cwd = await packedFolder({
    "app.ts": `import { saveConfig } from "curtaincall/config";
      await saveConfig((saved) => ({ tokens: { ...saved.tokens, a: "1" } }));
      // @ts-expect-error: with no type argument, nothing is known of a value
      await saveConfig((saved) => ({ a: saved.tokens.a }));
      type Args = { port: number; tokens: Record<string, string> | null };
      await saveConfig<Args>(async ({ port = 0, tokens }) => ({ port: port + 1, a: tokens?.a?.trim() }));
      // @ts-expect-error: a value with a default need not be saved
      await saveConfig<Args>((saved) => ({ port: saved.port + 1 }));
      // @ts-expect-error: the function must give the values
      await saveConfig(() => {});`,
  });
  expect(await typeCheck(cwd)).toEqual({ status: 0, output: "" });
});

test("of a secret JSON entry, only the secret fields are hidden in other settings", async () => {
  const profiles = parseAsRecord(kit.parseAsJson()).secret();
  const settings = {
    profiles: { work: { name: "work", token: "tok-1" } },
    key: "work",
    value: "tok-1",
  };
  const { call } = hub(settings, { args: { profiles } });
  expect((await call("config list")).stdout).toMatch(/^key +work .*\nvalue +\*\*\* /m);
  expect((await call("config get key")).stdout).toBe("work\n");
});

test("removing an entry from code warns only if it was missing and others remain", async () => {
  const { save } = hub({ tokens: ["a.com=1"] });
  expect((await save({ "tokens.a.co": null })).stderr).toContain("the saved entries are 'a.com'");
  expect((await save({ "tokens.a.com": null })).stderr).toBe("");
  expect((await save({ "tokens.a.com": null })).stderr).toBe("");
});

test("a value that .map() would change again is refused, and its text is saved", async () => {
  const kilo = kit.parseAsInteger.map((n) => n * 1024);
  const more = {
    size: kilo.global(),
    sizes: parseAsRecord(kilo).global(),
    whole: kit.parseAsFloat.map(Math.round).global(),
  };
  const { save, call } = user({ args: more });
  for (const values of [{ size: 2048 }, { sizes: { a: 2048 } }])
    expect((await save(values)).stderr).toContain("give the text that would follow its flag");
  expect(await save({ size: "2", sizes: { a: "1" }, whole: 3 })).toMatchObject({ exitCode: 0 });
  expect(await save((saved) => ({ ...saved, sizes: { ...saved.sizes, b: "3" } }))).toMatchObject({
    exitCode: 0,
  });
  expect((await call("deploy")).result).toMatchObject({
    size: 2048,
    sizes: { a: 1024, b: 3072 },
    whole: 3,
  });
});
