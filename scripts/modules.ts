import { dirname, join, relative } from "node:path";

/** The folder of the kit's TypeScript. */
export const SOURCE_FOLDER: string = join(import.meta.dir, "../src");

/** JavaScript, by the path of the TypeScript file that it was made from. */
export type Modules = ReadonlyMap<string, string>;

/** The path of a source file's JavaScript within `dist`. */
export function moduleName(file: string): string {
  return relative(SOURCE_FOLDER, file).replaceAll("\\", "/").replace(/\.ts$/, ".js");
}

/**
 * Writes `roots` and all that they import into `folder`, file by file, without types or comments.
 * With the target `bun`, each `require` would become one that a bundler cannot follow.
 */
export async function writeModules(folder: string, roots: readonly string[]): Promise<Modules> {
  const transpiler = new Bun.Transpiler({
    loader: "ts",
    target: "node",
    deadCodeElimination: false,
  });
  const modules = new Map(roots.map((file) => [file, ""]));
  for (const file of modules.keys()) {
    const code = transpiler.transformSync(await Bun.file(file).text());
    modules.set(file, code);
    await Bun.write(join(folder, moduleName(file)), code);
    for (const { path } of transpiler.scanImports(code)) {
      const next = join(dirname(file), path.replace(/\.js$/, ".ts"));
      if (path.startsWith(".") && next.endsWith(".ts") && !modules.has(next)) modules.set(next, "");
    }
  }
  return modules;
}
