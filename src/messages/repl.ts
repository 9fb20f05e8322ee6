/** The English text of `curtaincall/repl`. */
export const replMessages = {
  replDescription: "Run commands one after another, interactively",
  replWelcome: "Type a command, 'help' for the list, or 'exit' to leave.",
  replPrompt: (name: string) => `${name}> `,
  replOpenQuote: (quote: string) => `the line ends inside a ${quote} quote`,
  replNested: "this is already an interactive session",
};
