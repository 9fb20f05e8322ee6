/** The English text of `curtaincall/completion`. */
export const completionMessages = {
  completionDescription: "Print a shell completion script",
  completionShell: "The shell to complete in",
  completionBadName: (name: string) => `a shell cannot complete a program named '${name}'`,
};
