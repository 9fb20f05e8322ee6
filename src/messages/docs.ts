/** The English text of `curtaincall/docs`, besides what it shares with help. */
export const docsMessages = {
  nameHeading: "NAME",
  synopsisHeading: "SYNOPSIS",
  descriptionHeading: "DESCRIPTION",
  resultNote: (flag: string) => `prints its result as JSON with ${flag}`,
  streamNote: (flag: string) => `prints a line of JSON for each item with ${flag}`,
  skillDescription: (name: string, summary: string) =>
    `${summary ? `${summary.replace(/\.$/, "")}. ` : ""}Use this when running the ${name} command.`,
  skillAdvice: (hasResults: boolean, destroys: boolean) =>
    [
      "Status 0 means that the work was done. Errors go to stderr.",
      hasResults &&
        "Where a command can print JSON, ask for that: stdout then holds only the result, and after a failure the last line of stderr is a JSON error object.",
      destroys && "Ask the user before running a command that cannot be undone.",
    ]
      .filter(Boolean)
      .join(" "),
  aliasesNote: (aliases: readonly string[]) => `aliases: ${aliases.join(", ")}`,
};
