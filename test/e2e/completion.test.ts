import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import { existsSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { compile, fixtures } from "../support/packed.ts";
import { must, scratch } from "../support/processes.ts";

const source = join(await fixtures(), "tabs.ts");
const linked = join(scratch(), "my-app");
symlinkSync(source, linked);
const binary = await compile(source, "my-app");

// For each shell: how it starts, the file that it reads then, and where it autoloads from.
const SHELLS = {
  bash: {
    argv: ["bash", "--noprofile", "--rcfile", "rc"],
    rc: ["rc", "PS1='ready> '; HISTFILE=\n"],
    sourced: "source <(my-app completion bash)",
    autoloaded: [
      "completions/my-app",
      "BASH_COMPLETION_USER_DIR=$HOME; source /usr/share/bash-completion/bash_completion",
    ],
    needs: "/usr/share/bash-completion/bash_completion",
  },
  zsh: {
    argv: ["zsh", "-d", "-i"],
    rc: [
      ".zshrc",
      "PS1='ready> '; fpath=($HOME/completions $fpath); autoload -Uz compinit; compinit -u -D\n",
    ],
    sourced: "source <(my-app completion zsh)",
    autoloaded: ["completions/_my-app", ""],
  },
  fish: {
    argv: ["fish", "-i"],
    rc: [
      ".config/fish/config.fish",
      "function fish_prompt; echo -n 'ready> '; end; set fish_greeting; set fish_autosuggestion_enabled 0\n",
    ],
    sourced: "my-app completion fish | source",
    autoloaded: [".config/fish/completions/my-app.fish", ""],
  },
};

// The text to type, with its Tabs, and the words that the program must then be called with.
const CASES = [
  ["dep\t", ["deploy"]],
  ["sh\t", ["ship"]],
  ["db\t", ["db:migrate"]],
  ["db:m\t", ["db:migrate"]],
  ["ship --verb\t", ["ship", "--verbose"]],
  ["deploy --form\tj\t", ["deploy", "--format", "json"]],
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
  ["deploy not\t", ["deploy", "not"]],
];

for (const [shell, { argv, rc, sourced, autoloaded, needs = "/" }] of Object.entries(SHELLS)) {
  for (const [how, program] of [
    ["sourced, from a linked bin", linked],
    ["autoloaded, from a compiled binary", binary],
  ]) {
    const isMissing = !Bun.which(shell) || (program === binary && !existsSync(needs));
    describe.skipIf(isMissing)(`${shell}, ${how}`, () => {
      let terminal = null;
      let home = "";

      beforeAll(async () => {
        const script = await must([program, "completion", shell], { cwd: scratch() });
        const files =
          program === binary
            ? { [autoloaded[0]]: script, [rc[0]]: rc[1] + autoloaded[1] }
            : { [rc[0]]: rc[1] + sourced };
        // With this folder, fish does not start a background job that reads every man page.
        const fish = { ".local/share/fish/generated_completions/.keep": "" };
        home = scratch({
          ...files,
          ...fish,
          "notes 1.txt": "",
          "output/file": "",
          "outside.txt": "",
        });
        const unset = { XDG_CONFIG_HOME: undefined, XDG_DATA_HOME: undefined, ZDOTDIR: undefined };
        const env = {
          ...unset,
          HOME: home,
          PATH: `${dirname(program)}:${process.env.PATH}`,
          LANG: "C.UTF-8",
        };
        terminal = spawnTerminal(argv, { cwd: home, env, columns: 200 });
        await terminal.waitFor("ready>");
      });
      afterAll(() => terminal[Symbol.asyncDispose]());

      const enter = async (keys) => {
        terminal.type(`${keys}\r`);
        const got = await terminal.waitFor(/(?<=GOT ).*\n/);
        await terminal.waitFor("ready>");
        expect(existsSync(join(home, "pwned"))).toBe(false);
        return JSON.parse(got);
      };

      test.each(CASES)("%j", async (keys, words) => {
        expect(await enter(`my-app ${keys}`)).toEqual(words);
      });

      test("a list shows descriptions as text, where the shell has them", async () => {
        terminal.type(shell === "bash" ? "my-app d\t\t" : "my-app d\t");
        await terminal.waitFor(
          shell === "bash" ? "deploy" : "Ship it $(touch pwned) `touch pwned`; it's",
        );
        expect(await enter("ep\t")).toEqual(["deploy"]);
      });
    });
  }
}
