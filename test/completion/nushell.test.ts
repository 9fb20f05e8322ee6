import { describe, expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { parseAsEnum, parseAsPath } from "curtaincall";
import { invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { must, ROOT, scratch } from "../support/processes.ts";
import { homeFiles, isInstalled, NU, openShell, SHELLS, userEnv } from "./shells.ts";

const bin = scratch();
for (const name of ["my-app", "other"])
  symlinkSync(join(ROOT, "test/support/fixtures/tabs.ts"), join(bin, name));
const script = await must([join(bin, "my-app"), "completion", "nushell"]);
const commands = { completion: () => import("curtaincall/completion") };

function nushell(rc) {
  const home = scratch({
    ...homeFiles("nushell", rc),
    ".local/share/nushell/vendor/autoload/my-app.nu": script,
    "notes.txt": "",
  });
  return openShell(SHELLS.nushell.argv, { cwd: home, env: userEnv(home, bin) });
}

describe.skipIf(!isInstalled("nushell"))("in Nushell", () => {
  test("other programs keep the user's external completer", async () => {
    await using shell = await nushell(
      "$env.config.completions.external.completer = {|spans| [$'from-($spans.0)'] }",
    );
    expect(await shell.enter("other \t")).toEqual(["from-other"]);
    expect(await shell.enter("my-app dep\t")).toEqual(["deploy"]);
  });

  test("where there is none, other programs keep Nushell's completion of paths", async () => {
    await using shell = await nushell("");
    expect(await shell.enter("other no\t")).toEqual(["notes.txt"]);
  });

  test("the program may be called by an alias, with a caret or by its path", async () => {
    await using shell = await nushell("alias m = my-app");
    for (const program of ["m", "^my-app", join(bin, "my-app"), `^"${bin}/my-app"`])
      expect(await shell.enter(`${program} dep\t`)).toEqual(["deploy"]);
  });

  test("the program's arguments are read as they were without the script", async () => {
    await using shell = await nushell("");
    expect(await shell.enter('my-app *.txt --x="a b" 1kb null')).toEqual([
      "notes.txt",
      "--x=a b",
      "1kb",
      "null",
    ]);
  });

  test("each candidate reaches the program as the text that it is", async () => {
    const choices = [
      "a b",
      'a"b',
      "a\\b",
      "a'b",
      "`a`",
      "$a",
      "(a)",
      "[a]",
      "{a}",
      "*",
      "~",
      "...",
      "#a",
      "a|b",
      "a;b",
      "é",
      "o>",
    ];
    const root = app({ args: { x: parseAsEnum(choices) }, commands });
    for (const [line, prefix] of [
      ["app\n--x\n", ""],
      ["app\n--x=", "--x="],
    ]) {
      const { stdout } = await invoke(root, ["completion", "nushell", "--", line]);
      const words = stdout
        .trim()
        .split("\n")
        .map((row) => JSON.parse(row.slice(5)).value);
      const got = await must([NU, "-n", "-c", `${bin}/other ${words.join(" ")}`]);
      expect(JSON.parse(got.slice(4))).toEqual(choices.map((choice) => prefix + choice));
    }
  });

  test("the script is valid whatever the program's name holds", async () => {
    const name = "a\"b\\$(c)'";
    const { stdout } = await invoke(app({ meta: { name }, commands }), ["completion", "nu"]);
    const ask = "do $env.config.completions.external.completer [other ''] | describe";
    expect(await must([NU, "-n", "-c", `${stdout}\n${ask}`])).toBe("nothing\n");
  });
});

test("listed paths leave out dot files until a dot is typed, and follow links to folders", async () => {
  const cwd = scratch({ ".hidden": "", "a/file": "", "b\x1b": "", c: "" });
  symlinkSync("a", join(cwd, "link"));
  symlinkSync("nowhere", join(cwd, "broken"));
  const root = app({
    args: { file: parseAsPath(), into: parseAsPath({ type: "directory" }) },
    commands,
  });
  const listed = async (...words) => {
    const { stdout } = await invoke(
      root,
      ["completion", "nushell", "--", ["app", ...words].join("\n")],
      { cwd },
    );
    return [...stdout.matchAll(/"value":"(.*?)"/g)].map(([, value]) => value);
  };
  expect(await listed("--file", "")).toEqual(["a/", "broken", "c", "link/"]);
  expect(await listed("--file", ".")).toEqual([".hidden"]);
  expect(await listed("--file", `${cwd}/link/`)).toEqual([`${cwd}/link/file`]);
  expect(await listed("--file", "missing/")).toEqual([]);
  expect(await listed("--into", "")).toEqual(["a/", "link/"]);
});
