import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsString } from "curtaincall";
import { configFile } from "curtaincall/config";
import { resolved } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

const on = parseAsBoolean;
const args = { quiet: on.withDefault(false), verbose: on, debug: on, mute: on };
const rules = {
  conflicts: [["quiet", "verbose"]],
  implies: { debug: { verbose: true }, quiet: { mute: true } },
};

function withFiles(definition, line, { project = {}, user = {}, env = {} }) {
  const cwd = scratch({ ".git": "", "app.config.json": JSON.stringify(project) });
  const XDG_CONFIG_HOME = scratch({ "app/config.json": JSON.stringify(user) });
  const config = configFile({ name: "app" });
  return resolved(definition, line, {
    cwd,
    config,
    envPrefix: "APP",
    env: { ...env, XDG_CONFIG_HOME },
  });
}

test.each([
  ["a flag beats a file", "--verbose", { project: { quiet: true } }],
  ["a flag beats a variable", "--verbose", { env: { APP_QUIET: "1" } }],
  ["a variable beats a file", "", { env: { APP_VERBOSE: "1" }, user: { quiet: true } }],
  ["a nearer file beats a further one", "", { project: { verbose: true }, user: { quiet: true } }],
  ["what a flag implies beats a file", "--debug", { user: { quiet: true } }],
])("%s, and the loser implies nothing", async (_name, line, sources) => {
  expect(await withFiles({ args, rules }, line, sources)).toMatchObject({
    args: { quiet: false, verbose: true, mute: null },
    sources: { quiet: "default" },
  });
});

test("rivals from one file are still refused", async () => {
  const got = await withFiles({ args, rules }, "", { user: { quiet: true, verbose: true } });
  expect(got.error.code).toBe("RULE");
});

test.each([
  ["required", parseAsString.withRequired()],
  ["trusted", parseAsString.trusted()],
])("a project's file does not remove a %s rival", async (_name, host) => {
  const definition = {
    args: { host, socket: parseAsString },
    rules: { exactlyOne: [["host", "socket"]] },
  };
  const got = await withFiles(definition, "", { project: { socket: "s" }, user: { host: "h" } });
  expect(got.error.code).toBe("RULE");
});
