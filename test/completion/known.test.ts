import { expect, test } from "bun:test";
import { parseAsInteger, parseAsString } from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";

/** The `args` that a completion function gets for this line. */
async function knownFor(line, files, env = {}) {
  let known = null;
  const it = parseAsString.withCompletion((_word, { args }) => {
    known = args;
    return [];
  });
  const args = { it, n: parseAsInteger.withDefault(1), repo: parseAsString.positional() };
  const root = app({
    args: {
      url: parseAsString.trusted().global(),
      token: parseAsString.secret().global(),
      computed: parseAsString.withDefault(() => "ran").global(),
    },
    commands: {
      go: app({ meta: { name: "go" }, args }),
      completion: () => import("curtaincall/completion"),
    },
  });
  const cwd = scratch({ ".git": "", ...files });
  const options = { cwd, env, envPrefix: "APP", config: configFile({ name: "app" }) };
  const { stderr, exitCode } = await invoke(root, ["completion", "fish", "--", line], options);
  expect([exitCode, stderr]).toEqual([0, ""]);
  return known;
}

test("args has the line, variables, config and fixed defaults, and no project's trusted value", async () => {
  const files = { "app.config.json": '{ "url": "theirs", "go": { "n": 5 } }' };
  const env = { APP_TOKEN: "t" };
  expect(await knownFor("app go web --it ", files, env)).toEqual({ token: "t", n: 5, repo: "web" });
  expect(await knownFor("app go --it=", {})).toEqual({ n: 1 });
});

test("a bad value and a broken file are left out without a word, and --config is followed", async () => {
  const files = { "app.config.json": "{", "other.toml": 'url = "mine"' };
  expect(await knownFor("app go --n x --it ", files)).toEqual({});
  expect(await knownFor("app --config other.toml go --it ", files)).toEqual({ url: "mine", n: 1 });
});

test("after a variadic positional's first word, the last positional's values are offered too", async () => {
  const offering = (word) => parseAsString.positional().withCompletion(() => [word]);
  const cp = app({ args: { sources: offering("source").variadic(), target: offering("target") } });
  const root = app({ commands: { cp, completion: () => import("curtaincall/completion") } });
  const offered = async (line) =>
    (await invoke(root, ["completion", "fish", "--", line])).stdout.match(/source|target/g);
  expect([await offered("app cp "), await offered("app cp a ")]).toEqual([
    ["source"],
    ["source", "target"],
  ]);
});
