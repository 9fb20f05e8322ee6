/** The English text about results and effects. */
export const resultMessages = {
  confirmEffect: (command: string) => `'${command}' cannot be undone. Go ahead?`,
  needsConfirmation: (command: string) => `'${command}' cannot be undone, and nobody can be asked`,
  confirmHint: (flag: string) => `pass ${flag} to go ahead`,
  noResults: "no results",
  /** `path` is like `result.tasks[2].due`. */
  notJson: (path: string, what: string) => `${path} has no JSON form: it is ${what}`,
  circularValue: "circular",
  resultRefused: (reason: string) => `the result does not match its schema: ${reason}`,
};
