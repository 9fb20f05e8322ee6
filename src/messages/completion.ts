/** The English text of `curtaincall/completion`. */
export const completionMessages = {
  completionDescription: "Print a shell completion script",
  completionShell: "The shell to complete in",
  completionBadName: (name: string) => `a shell cannot complete a program named '${name}'`,
  completionInstall: "Save the script where your shell looks for it",
  completionInstallShell: "The shell, if not the one you are in",
  completionNoShell: "cannot tell which shell you use",
  completionUnknownShell: (shell: string) => `there is no completion for your shell, '${shell}'`,
  completionNameShell: (command: string, shells: readonly string[]) =>
    `name one of ${shells.join(", ")}, as in '${command}'`,
  completionNoHome: "cannot find your home folder, because HOME is not an absolute path",
  completionNotOurs: (file: string) =>
    `'${file}' exists, and this command did not write what it holds`,
  completionNotOursHint: "nothing was changed; move it away and try again",
  completionCannotWrite: (file: string) => `cannot write '${file}'`,
  completionWritten: (shell: string, file: string) => `Wrote ${shell} completion to ${file}`,
  completionUpToDate: (shell: string, file: string) =>
    `The ${shell} completion in ${file} is up to date.`,
  completionReady: "Start a new shell to use it.",
  completionNotLoaded: (shell: string, needs: string) =>
    `Your ${shell} does not load it by itself. That takes ${needs}.`,
  completionUnchecked: (shell: string, needs: string) =>
    `Could not check that your ${shell} loads it. That takes ${needs}.`,
  completionBashNeeds: "the bash-completion package, version 2",
  completionZshNeeds: "the file's folder on fpath when compinit runs",
  completionAddLine: (file: string) =>
    `Or add this line at the end of ${file}, and start a new shell:`,
  completionNotOnPath: (name: string) => `Completion also needs '${name}' on your PATH.`,
};
