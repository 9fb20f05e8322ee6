/** The English text of `curtaincall/docs`, besides what it shares with help. */
export const docsMessages = {
  nameHeading: "NAME",
  synopsisHeading: "SYNOPSIS",
  descriptionHeading: "DESCRIPTION",
  aliasesNote: (aliases: readonly string[]) => `aliases: ${aliases.join(", ")}`,
};
