// `bun --preload write-docs.ts <entry> <command> <folder>` writes the man page and the
// completion scripts of the program in <entry>. It exits when that program calls `runMain`, so the
// code after that call never runs, and nothing that the program does can harm the build.

import { join } from "node:path";
import { scriptFor } from "../../completion/scripts.js";
import { type CommandDescription, describeCommand, renderMan } from "../../docs/index.js";
import { inspectWith } from "../../runtime/main/inspect.js";

const [command, folder] = process.argv.splice(2) as [string, string];

/** Each shell's script has the name under which that shell loads it. */
const FILES = {
  bash: `${command}.bash`,
  zsh: `_${command}`,
  fish: `${command}.fish`,
  nushell: `${command}.nu`,
} as const;

/** The words that lead to the command of `curtaincall/completion`, wherever it is mounted. */
function completionPath({ path, positionals, commands }: CommandDescription): string[] | undefined {
  const takesShell = positionals[0]?.key === "shell" && positionals[0].choices?.includes("nushell");
  if (takesShell && commands.some(({ name }) => name === "install")) return path.slice(1);
  return commands.map(completionPath).find(Boolean);
}

inspectWith(async (root, options) => {
  await Bun.write(join(folder, `man/${command}.1`), await renderMan(root, options));
  const path = completionPath(await describeCommand(root, options));
  for (const shell of path ? (Object.keys(FILES) as (keyof typeof FILES)[]) : []) {
    const script = scriptFor(shell, [command, ...(path ?? [])]);
    await Bun.write(join(folder, "completions", FILES[shell]), `${script}\n`);
  }
  process.exit(0);
});
