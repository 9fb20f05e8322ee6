/** The English text of failure reports and warnings. */
export const reportMessages = {
  errorLabel: "error:",
  warningLabel: "warning:",
  usageLabel: "usage:",
  causeLabel: "caused by:",
  hintLabel: "hint:",
  /** `kind` is the error's class, such as `TypeError`, unless that says nothing. */
  thrownAt: (place: string, kind: string | null) => `${kind ? `${kind} ` : ""}at ${place}`,
  stackHint: "set DEBUG=curtaincall to see the stack",
  stackFlagHint: (flag: string) => `add ${flag} to see the stack`,
  versionOnly: (flag: string, command: string) =>
    `${flag} prints the version, so '${command}' was not run`,
  helpHint: (call: string) => `Run '${call}' for more.`,
  moreProblems: (count: number) => `and ${count} more`,
  didYouMean: (word: string) => `did you mean '${word}'?`,
  deprecated: (what: string, advice: string | null) =>
    `'${what}' is deprecated${advice ? `: ${advice}` : ""}`,
  untrustedVariable: (name: string, file: string) =>
    `${name} is ignored, because ${file} may not set it; export it in your shell instead`,
  loadFailed: (command: string) => `could not load the command '${command}'`,
};
