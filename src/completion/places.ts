import { functionFor, type ShellName } from "./scripts.js";
import { askShell, type UserEnvironment } from "./user-shell.js";

/** The first folder on `fpath` that is the user's and meant for this, and not a plugin's or a cache. */
async function folderOnFpath(around: UserEnvironment, home: string): Promise<string | undefined> {
  const fpath = await askShell(around, "zsh", "print -rl -- $fpath");
  return fpath?.split("\n").find((folder) => {
    const inside = folder.startsWith(`${home}/`) ? folder.slice(home.length) : "";
    return (
      /[/.](completions?|zfunc(tions)?|site-functions|zsh.functions|zsh\/functions)\/?$/.test(
        inside,
      ) && !/plugins|cache/.test(inside)
    );
  });
}

/** The file that a shell would load a program's completion from. */
export async function fileFor(
  around: UserEnvironment,
  shell: ShellName,
  name: string,
  home: string,
): Promise<string> {
  const { isAbsolute, join } = process.getBuiltinModule("node:path");
  const { env } = around.host;
  const absolute = (folder = "") => (isAbsolute(folder) ? folder : undefined);
  const data = absolute(env.XDG_DATA_HOME) ?? join(home, ".local/share");
  switch (shell) {
    case "bash": {
      const own = absolute(env.BASH_COMPLETION_USER_DIR?.split(":")[0]);
      return join(own ?? join(data, "bash-completion"), "completions", name);
    }
    case "zsh":
      return join(
        (await folderOnFpath(around, home)) ?? join(data, "zsh/site-functions"),
        `_${name}`,
      );
    case "fish": {
      const config = absolute(env.XDG_CONFIG_HOME) ?? join(home, ".config");
      return join(config, "fish/completions", `${name}.fish`);
    }
    case "nushell": {
      const native: Partial<Record<NodeJS.Platform, string | undefined>> = {
        darwin: join(home, "Library/Application Support"),
        win32: env.APPDATA,
      };
      const base = absolute(env.XDG_DATA_HOME) ?? native[process.platform] ?? data;
      return join(base, "nushell/vendor/autoload", `${name}.nu`);
    }
  }
}

/** The file that a new interactive shell reads. */
export function startupFileOf({ host }: UserEnvironment, shell: "bash" | "zsh"): string {
  if (shell === "zsh") return `${host.env.ZDOTDIR || "~"}/.zshrc`;
  return process.platform === "darwin" ? "~/.bash_profile" : "~/.bashrc";
}

// Each loads the completion of `$1` as a Tab would, and prints text that names its function.
const SHOW_COMPLETER = {
  bash: 'complete -p -- "$1" || { _comp_load "$1" || __load_completion "$1"; complete -p -- "$1"; }',
  zsh: "f=$_comps[$1]; [[ -n $f ]] && { autoload +X -- $f; functions -- $f }",
};

/** Whether a new shell completes the program with our script, if the shell will say. */
export async function isLoadedBy(
  around: UserEnvironment,
  shell: "bash" | "zsh",
  name: string,
): Promise<boolean | undefined> {
  return (await askShell(around, shell, SHOW_COMPLETER[shell], name))?.includes(functionFor(name));
}
