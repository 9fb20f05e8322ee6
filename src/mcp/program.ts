/** How the server starts its own program again, for a call. */
export interface Program {
  readonly argv: readonly string[];
  readonly cwd: string;
  /** Whether the program's file has been replaced or removed since the server started. */
  hasChanged(): boolean;
}

function stampOf(path: string): string {
  const { size, lastModified } = Bun.file(path);
  return `${size} ${lastModified}`;
}

/** Call this as the server starts: importing a command may change the working folder. */
export function ownProgram(): Program {
  const { execPath, execArgv } = process;
  // Under these, a call would never exit.
  const flags = execArgv.filter((flag) => !/^--(watch|hot|inspect)/.test(flag));
  const start = Bun.isStandaloneExecutable ? [execPath] : [execPath, ...flags, Bun.main];
  const file = start.at(-1) as string;
  const stamp = stampOf(file);
  return {
    argv: [...start, ...process.argv.slice(2)],
    cwd: process.cwd(),
    hasChanged: () => stampOf(file) !== stamp,
  };
}
