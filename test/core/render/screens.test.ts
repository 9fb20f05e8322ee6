import { test } from "bun:test";
import { join } from "node:path";
import {
  CliError,
  defineCommand,
  parseAsBoolean,
  parseAsCount,
  parseAsEnum,
  parseAsString,
} from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app, words } from "../../support/commands.ts";
import { expectStored } from "../../support/stored.ts";

const build = app({
  meta: { name: "build", description: "Compile the package" },
  args: {
    dryRun: parseAsBoolean.withDefault(false).withDescription("Write nothing"),
    cache: parseAsBoolean.withDefault(true).withDescription("Reuse earlier results"),
    optimize: parseAsCount.withAlias("O").withDescription("Work harder"),
    suffix: parseAsString.withDefault("").withDescription("Added to each file's name"),
    target: parseAsEnum(["bun", "node"]).withDefault("bun").withGroup("TARGET"),
  },
  output: true,
});
const fetch = app({
  run() {
    const cause = new CliError("the server said:\nno such package");
    throw new CliError("could not fetch 'left-pad'", { cause, hint: "check its name" });
  },
});
const root = defineCommand({
  meta: { name: "pkg", version: "1.2.0", description: "Build and share packages" },
  args: { token: parseAsString.secret().global().withEnv("TOKEN").withDescription("Who you are") },
  builtins: { quiet: ["-q", "--quiet"], verbose: ["-v", "--verbose"] },
  commands: { build, fetch },
});

test.each([80, 40])("help and reports at %d columns are the stored ones", async (columns) => {
  const screens = [];
  for (const line of ["--help", "build --help", "build --targt node", "fetch"]) {
    const options = { envPrefix: "PKG", env: { COLUMNS: `${columns}` } };
    const { stdout, stderr } = await invoke(root, words(line), options);
    screens.push(`$ pkg ${line}\n${stdout}${stderr}`);
  }
  expectStored(join(import.meta.dir, `screens/${columns}.txt`), screens.join("\n"));
});
