import { expect, test } from "bun:test";
import * as kit from "curtaincall";
import { app } from "../support/commands.ts";
import { OWN, savedAs, user } from "./user.ts";

const args = { ports: kit.parseAsRecord(kit.parseAsPort).global() };

test.each([
  ["key", { key: ["a"] }],
  ["apiUrl", { apiUrl: "nonsense" }],
  ["api_url", { api_url: { a: 1 } }],
  ["deploy", { deploy: "once an option" }],
  ["deploy.maxTries", { deploy: { maxTries: "many" } }],
  ["ports", { ports: "8080" }],
  ["ports.web", { ports: ["web=http"] }],
])("a stale %s affects no other key, and the printed command removes it", async (key, stale) => {
  const { call, save, saved } = user({ args, home: savedAs({ ...stale, value: "good" }) });
  const hint = `\n  it is ignored; to remove it, run: app config unset ${key}\n`;
  const deployed = await call("deploy");
  expect(deployed.result).toMatchObject({
    value: "good",
    key: null,
    apiUrl: null,
    maxTries: 1,
    ports: null,
  });
  expect(deployed.stderr).toMatch(/^warning: .*saved-settings.json.*\n.*\n$/);
  expect(deployed.stderr).toEndWith(hint);
  const listed = await call("config list");
  expect([listed.stdout, listed.stderr]).toEqual([
    expect.stringMatching(/^value +good/m),
    deployed.stderr,
  ]);
  expect((await call("config get value")).stdout).toBe("good\n");
  expect((await save((now) => ({ ...now, token: "fresh" }))).exitCode).toBe(0);
  await call(`config unset ${key}`);
  expect([saved(), (await call("deploy")).stderr]).toEqual([{ value: "good", token: "fresh" }, ""]);
});

test("a stale value can be overwritten, even where it stands in the place of a section", async () => {
  const { save, saved } = user({ home: savedAs({ token: ["a", "b"], deploy: "x" }) });
  await save({ token: "fresh", deploy: { maxTries: 2 } });
  expect(saved()).toEqual({ token: "fresh", deploy: { maxTries: "2" } });
});

test("the next source stands in: the section above, or the user's own file", async () => {
  const settings = { apiUrl: "https://saved.com/", deploy: { apiUrl: "x", maxTries: "x" } };
  const { call } = user({ home: { ...savedAs(settings), [OWN]: "[deploy]\nmaxTries = 7" } });
  expect((await call("deploy")).result).toMatchObject({
    apiUrl: new URL("https://saved.com/"),
    maxTries: 7,
  });
  expect((await call("config get deploy.maxTries")).stdout).toBe("7\n");
});

test("a stale entry leaves the record's others, blocks no write, and is not lost by one", async () => {
  const { call, save, saved } = user({ args, home: savedAs({ ports: '{"a":"1","old":"http"}' }) });
  expect((await call("deploy")).result.ports).toEqual({ a: 1 });
  await call("config set ports.b 2");
  await save(({ ports }) => ({ ports: { ...ports, c: 3 } }));
  expect(saved()).toEqual({ ports: ["a=1", "old=http", "b=2", "c=3"] });
});

test("a required argument whose saved value is stale is missing", async () => {
  const commands = { up: app({ args: { port: kit.parseAsPort.withRequired() } }) };
  const { call } = user({ commands, home: savedAs({ up: { port: "x" } }) });
  expect((await call("up")).stderr).toMatch(/unset up.port\nerror: missing required option --port/);
});

test.each([["nonsense"], [["a"]]])(
  "a command that destroys does not run without a saved %j",
  async (apiUrl) => {
    const commands = { wipe: app({ meta: { name: "wipe", effect: "destroy" } }) };
    const { call } = user({ commands, home: savedAs({ apiUrl }) });
    expect(await call("wipe --yes")).toMatchObject({
      exitCode: 2,
      stderr: expect.stringMatching(/^error: .*\n {2}to remove it, run: app config unset apiUrl\n/),
    });
  },
);

test("a good saved value is parsed once", async () => {
  let count = 0;
  const counted = kit.parseAsString.map(() => ++count).global();
  const { call } = user({ args: { counted }, home: savedAs({ counted: "x" }) });
  expect([(await call("deploy")).result.counted, count]).toEqual([1, 1]);
});
