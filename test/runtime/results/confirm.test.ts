import { expect, test } from "bun:test";
import { parseAsBoolean, parseAsString } from "curtaincall";
import { configFile } from "curtaincall/config";
import { invoke } from "curtaincall/testing";
import { app } from "../../support/commands.ts";
import { scratch } from "../../support/processes.ts";

const meta = { name: "app", effect: "destroy" };
const run = () => console.log("ran");
const remove = app({
  meta,
  args: { name: parseAsString.withPrompt("Which?"), dryRun: parseAsBoolean },
  confirm: async ({ args }) => !args.dryRun && `Delete ${args.name}?`,
  run,
});

test("the question names its target, with control characters disarmed", async () => {
  const answers = { "Delete a\\x07?": true };
  expect((await invoke(remove, ["--name=a\x07"], { answers })).stdout).toBe("ran\n");
  const refused = await invoke(remove, [], { answers: ["a", false] });
  expect(refused).toMatchObject({ exitCode: 130, stdout: "" });
  expect(refused.stderr).not.toContain("To repeat");
});

test("a dry run needs no --yes, and its repeat command has none", async () => {
  expect((await invoke(remove, ["--name=a"])).error.code).toBe("CONFIRMATION_REQUIRED");
  expect((await invoke(remove, ["--name=a", "--dry-run"])).stdout).toBe("ran\n");
  const dry = await invoke(remove, ["--dry-run"], { answers: ["a"] });
  expect(dry.stderr).toContain("app --name=a --dry-run\n");
  expect((await invoke(remove, [], { answers: ["a", true] })).stderr).toContain("--name=a --yes\n");
});

test("confirm on a command that does not destroy is refused", () => {
  expect(() => app({ confirm: () => "Sure?" })).toThrow('it needs effect: "destroy"');
});

const args = { yes: parseAsBoolean.global(), force: parseAsBoolean };
const own = { meta, args, rules: { implies: { force: { yes: true } } }, run };
const session = app({
  args,
  commands: { wipe: app({ meta, run }), repl: () => import("curtaincall/repl") },
});

test.each([
  ["directly", app(own), [], "yes"],
  ["through a rule", app(own), [], "force"],
  ["through confirm", app({ ...own, confirm: ({ args }) => !args.yes && "Sure?" }), [], "yes"],
  ["in a session", session, ["repl"], "yes"],
])("the user's config can say yes %s, and a project's cannot", async (_how, command, argv, key) => {
  const text = JSON.stringify({ [key]: true });
  const options = { config: configFile({ name: "app" }), stdin: "wipe" };
  const cwd = scratch({ ".git": "", "app.config.json": text });
  expect(await invoke(command, argv, { ...options, cwd })).toMatchObject({
    exitCode: 2,
    stdout: "",
  });
  const env = { XDG_CONFIG_HOME: scratch({ "app/config.json": text }) };
  const mine = await invoke(command, argv, { ...options, cwd: scratch({ ".git": "" }), env });
  expect(mine.stdout).toBe("ran\n");
});
