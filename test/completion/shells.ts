import { existsSync } from "node:fs";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { ROOT } from "../support/processes.ts";

export const NU = join(ROOT, `node_modules/@nushell/${process.platform}-${process.arch}/bin/nu`);
export const BASH_COMPLETION = "/usr/share/bash-completion/bash_completion";

/** For each shell: how it starts, the file that it reads then, and a start for that file. */
export const SHELLS = {
  bash: { argv: ["bash", "--noprofile"], rc: ".bashrc", setup: "PS1='ready> '; HISTFILE=\n" },
  zsh: { argv: ["zsh", "-d", "-i"], rc: ".zshrc", setup: "PS1='ready> '\n" },
  fish: {
    argv: ["fish", "-i"],
    rc: ".config/fish/config.fish",
    setup:
      "function fish_prompt; echo -n 'ready> '; end; set fish_greeting; set fish_autosuggestion_enabled 0\n",
  },
  nushell: {
    argv: [NU, "--no-history"],
    rc: ".config/nushell/config.nu",
    setup: "$env.PROMPT_COMMAND = 'ready'; $env.config.show_banner = false\n",
  },
};

export const isInstalled = (shell, needs = "/") =>
  Bun.which(SHELLS[shell].argv[0]) && existsSync(needs);

/** The files of a home folder whose owner has added `lines` to the shell's start-up file. */
export function homeFiles(shell, lines = "") {
  const { rc, setup } = SHELLS[shell];
  // With this folder, fish does not start a background job that reads every man page.
  const fish = shell === "fish" && { ".local/share/fish/generated_completions/.keep": "" };
  return { [rc]: `${setup}${lines}\n`, ...fish };
}

/** The variables of a user who has only this home, and this folder added to the PATH. */
export function userEnv(home, bin) {
  const unset = Object.keys(process.env).filter((name) =>
    /^(XDG_|NU_|BASH_COMPLETION|ZDOTDIR$|FPATH$|SHELL$)/.test(name),
  );
  return {
    ...Object.fromEntries(unset.map((name) => [name, undefined])),
    HOME: home,
    PATH: `${bin}:${process.env.PATH}`,
    LANG: "C.UTF-8",
  };
}

/** Starts a shell at a terminal, and waits for its prompt. */
export async function openShell(argv, options) {
  const terminal = spawnTerminal(argv, { columns: 200, timeout: 30_000, ...options });
  // Nushell asks where the cursor is, and waits to be told.
  let answered = 0;
  const responder = setInterval(() => {
    const asked = terminal.output.split("\x1b[6n").length - 1;
    for (; answered < asked; answered++) terminal.type("\x1b[1;1R");
  }, 5);
  terminal.exited.then(() => clearInterval(responder));
  await terminal.waitFor("ready>");

  /** Types a line, Tabs included, and gives the words that the fixture was called with. */
  const enter = async (keys) => {
    terminal.type(`${keys}\r`);
    const got = await terminal.waitFor(/(?<=GOT ).*\n/);
    await terminal.waitFor("ready>");
    return JSON.parse(got);
  };
  return { terminal, enter, [Symbol.asyncDispose]: () => terminal[Symbol.asyncDispose]() };
}
