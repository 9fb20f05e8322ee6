import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { existsSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import {
  BASH_COMPLETION,
  homeFiles,
  isInstalled,
  openShell,
  SHELLS,
  userEnv,
} from "../completion/shells.ts";
import { compile, fixtures } from "../support/packed.ts";
import { must, ROOT, readOr, scratch } from "../support/processes.ts";

const source = join(await fixtures(), "tabs.ts");
const linked = join(scratch(), "my-app");
symlinkSync(source, linked);
const binary = await compile(source, "my-app");

const COMPINIT = "fpath=($HOME/completions $fpath); autoload -Uz compinit; compinit -u -D";

// Where each shell autoloads a script from, and what its start-up file needs for that.
const AUTOLOADED = {
  bash: {
    file: "completions/my-app",
    rc: `BASH_COMPLETION_USER_DIR=$HOME; source ${BASH_COMPLETION}`,
    needs: BASH_COMPLETION,
  },
  zsh: { file: "completions/_my-app", rc: COMPINIT },
  fish: { file: ".config/fish/completions/my-app.fish" },
  nushell: { file: ".local/share/nushell/vendor/autoload/my-app.nu" },
};

const SOURCED = {
  bash: 'eval "$(my-app completion bash)"',
  zsh: `${COMPINIT}; source <(my-app completion zsh)`,
  fish: "my-app completion fish | source",
};

const SETUPS = [
  ...Object.entries(SOURCED).map(([shell, rc]) => ({
    shell,
    how: "sourced, from a linked bin",
    rc,
  })),
  ...Object.entries(AUTOLOADED).map(([shell, setup]) => ({
    shell,
    how: "autoloaded, from a compiled binary",
    program: binary,
    ...setup,
  })),
  ...["bash", "zsh", "fish"].map((shell) => ({
    shell,
    how: "with the script that 0.1.0 printed",
    script: readOr(join(ROOT, `test/completion/released/my-app.${shell}`)),
    ...AUTOLOADED[shell],
  })),
  {
    shell: "bash",
    how: "without compopt, like bash 3.2",
    rc: `enable -n compopt; BASH_COMPAT=3.2; ${SOURCED.bash}`,
  },
];

// The text to type, with its Tabs, and the words that the program must then be called with.
const CASES = [
  ["dep\t", ["deploy"]],
  ["sh\t", ["ship"]],
  ["db\t", ["db:migrate"]],
  ["db:m\t", ["db:migrate"]],
  ["ship --verb\t", ["ship", "--verbose"]],
  ["deploy --form\tj\t", ["deploy", "--format", "json"]],
  ["deploy --format j\t", ["deploy", "--format", "json"]],
  ["deploy --format=j\t", ["deploy", "--format=json"]],
  ["deploy --format=a:\t", ["deploy", "--format=a:b"]],
  ["deploy --branch my\t", ["deploy", "--branch", "my-branch"]],
  ["deploy --zones east,w\t", ["deploy", "--zones", "east,west"]],
  ["deploy tw\t", ["deploy", "two words"]],
  ["deploy two\\ w\t", ["deploy", "two words"]],
  ["deploy 'two w\t", ["deploy", "two words"]],
  ["deploy ev\t", ["deploy", "evil $(touch pwned) `touch pwned`; it's"]],
  [
    "--key 'a b' deploy --format json st\t",
    ["--key", "a b", "deploy", "--format", "json", "staging"],
  ],
  ["deploy --file not\t", ["deploy", "--file", "notes 1.txt"]],
  ["deploy --file=not\t", ["deploy", "--file=notes 1.txt"]],
  ["deploy --into ou\tx", ["deploy", "--into", "output/x"]],
  ["deploy --file outp\tf\t", ["deploy", "--file", "output/file"]],
  ["deploy --file 'not\t", ["deploy", "--file", "notes 1.txt"]],
  ["deploy --file ./it\t", ["deploy", "--file", "./it's $(touch pwned)"]],
  ["deploy not\t", ["deploy", "not"]],
];

for (const { shell, how, program = linked, file, script, rc, needs } of SETUPS) {
  describe.skipIf(!isInstalled(shell, needs))(`${shell}, ${how}`, () => {
    let session = null;
    let home = "";

    beforeAll(async () => {
      const print = () => must([program, "completion", shell], { cwd: scratch() });
      home = scratch({
        ...homeFiles(shell, rc),
        ...(file && { [file]: script ?? (await print()) }),
        "notes 1.txt": "",
        "it's $(touch pwned)": "",
        "output/file": "",
        "outside.txt": "",
      });
      session = await openShell(SHELLS[shell].argv, {
        cwd: home,
        env: userEnv(home, dirname(program)),
      });
    });
    afterAll(() => session[Symbol.asyncDispose]());

    const enter = async (keys) => {
      const words = await session.enter(keys);
      expect(existsSync(join(home, "pwned"))).toBe(false);
      return words;
    };

    // Nushell adds no space after a word, has no bare backslash, and takes an Enter to close a menu.
    const keysFor = (keys) =>
      shell === "nushell"
        ? keys
            .replace("--form\t", "--form\t ")
            .replace("two\\ w", "`two w")
            .replace("deploy not\t", "$&\r")
        : keys;

    test.each(CASES)("%j", async (keys, words) => {
      expect(await enter(`my-app ${keysFor(keys)}`)).toEqual(words);
    });

    test("a path may start with ~", async () => {
      expect(await enter("my-app deploy --file ~/not\t")).toEqual([
        "deploy",
        "--file",
        join(home, "notes 1.txt"),
      ]);
    });

    test("a list shows descriptions as text, where the shell has them", async () => {
      session.terminal.type(shell === "bash" ? "my-app d\t\t" : "my-app d\t");
      await session.terminal.waitFor(
        shell === "bash" ? "deploy" : "Ship it $(touch pwned) `touch pwned`; it's",
      );
      expect(await enter("ep\t")).toEqual(["deploy"]);
    });
  });
}
