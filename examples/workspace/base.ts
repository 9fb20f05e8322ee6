import { dirname, join } from "node:path";
import { CliError, defineCommand, parseAsPath } from "curtaincall";

export interface Package {
  name: string;
  folder: string;
  version?: string;
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
}

/** Every command gets the workspace's packages, each after those that it depends on. */
export const base = defineCommand({
  meta: { name: "workspace", description: "Work on the packages under packages/" },
  args: {
    root: parseAsPath({ type: "directory", mustExist: true }).withDefault(".").global(),
  },
  async setup({ args }) {
    const found = new Map<string, Package>();
    for (const path of [...new Bun.Glob("packages/*/package.json").scanSync(args.root)].sort()) {
      const manifest: Package = await Bun.file(join(args.root, path)).json();
      found.set(manifest.name, { ...manifest, folder: join(args.root, dirname(path)) });
    }
    if (found.size === 0)
      throw new CliError(`there are no packages in ${join(args.root, "packages")}`);

    const packages: Package[] = [];
    const visit = (name: string) => {
      const next = found.get(name);
      if (!next) return;
      found.delete(name);
      Object.keys(next.dependencies ?? {}).forEach(visit);
      packages.push(next);
    };
    [...found.keys()].forEach(visit);
    return { packages };
  },
});
