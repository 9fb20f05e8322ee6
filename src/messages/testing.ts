/** For the author of a test, so it is not among the strings that a program translates. */
export const HOMEDIR_WARNING =
  "warning: on this version of Bun, an imported 'homedir' ignores the env of invoke(), and gives the real home folder. Call it through the default import of node:os";
