import type { Call } from "../core/resolve/types.js";
import { realHost } from "../system/host/host.js";
import { nodeFs } from "../system/os/files.js";

/** For each package manager: how it runs a project's own program, and one that it must fetch. */
const RUNNERS: Readonly<Record<string, { local: string[]; fetched: string[] }>> = {
  npm: { local: ["npx"], fetched: ["npx"] },
  bun: { local: ["bun", "run"], fetched: ["bunx"] },
  pnpm: { local: ["pnpm", "exec"], fetched: ["pnpm", "dlx"] },
  yarn: { local: ["yarn", "run"], fetched: ["yarn", "dlx"] },
};
const IN_BIN_FOLDER = /^(.*[\\/])node_modules[\\/]\.bin[\\/]/;

/** The name of the installed package that a file is in. */
function packageOf(file: string): string | undefined {
  const [, ...inside] = file.replaceAll("\\", "/").split("/node_modules/");
  return /^(?:@[^/]+\/)?[^./][^/]*/.exec(inside.at(-1) ?? "")?.[0];
}

/**
 * The words for a program that is on the PATH at `linked`. A package manager puts `node_modules/.bin`
 * there only for its own child, so the user's shell needs that package manager again.
 */
function linkedWords(name: string, linked: string, cwd: string): string[] {
  const project = IN_BIN_FOLDER.exec(linked)?.[1];
  const runner = RUNNERS[process.env.npm_config_user_agent?.split("/", 1)[0] ?? ""];
  if (!project || !runner) return [name];
  const { sep } = process.getBuiltinModule("node:path");
  if ((cwd + sep).startsWith(project)) return [...runner.local, name];
  const owner = packageOf(nodeFs().realpathSync(linked)) ?? packageOf(Bun.main) ?? name;
  const isNamesake = owner === name || owner.endsWith(`/${name}`);
  return [...runner.fetched, ...(isNamesake ? [owner] : [`--package=${owner}`, name])];
}

/** The words that start this program again from `cwd`: by its name if possible, or else by its file. */
export function programWords({ info: { host }, rootInputs, leaf }: Call, cwd: string): string[] {
  const name = leaf.path[0] as string;
  // In a session, a line starts with its command.
  if (rootInputs) return [];
  if (host !== realHost) return [name];
  const { realpathSync } = nodeFs();
  const file = Bun.isStandaloneExecutable ? process.execPath : Bun.main;
  const linked = Bun.which(name);
  // An executable in node_modules is started by a launcher, and that launcher is what is on the PATH.
  const isLaunched = Bun.isStandaloneExecutable && /[\\/]node_modules[\\/]/.test(file);
  if (linked && (isLaunched || realpathSync(linked) === realpathSync(file)))
    return linkedWords(name, linked, cwd);
  const nearby = process.getBuiltinModule("node:path").relative(cwd, file);
  const path = nearby.startsWith("..") ? file : `./${nearby}`;
  return Bun.isStandaloneExecutable ? [path] : [Bun.which("bun") ? "bun" : process.execPath, path];
}
