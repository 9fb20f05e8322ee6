// Bun looks for a module that an executable lacks in the working folder, and downloads one that a
// bundle lacks. So a built program finds the modules that are not bundled by these rules.

import { dirname, isAbsolute, join } from "node:path";

/** Where the modules that one file asks for can be. Each is a function, because it may unpack. */
export interface Search {
  /** The folder of the file that asks. */
  folder(): string;
  /** The folders from which to look for a package. */
  starts(name: string): string[];
}

const fs = () => process.getBuiltinModule("node:fs");
const modules = () => process.getBuiltinModule("node:module");

/** The name of the package in a specifier such as `@scope/name/file.js`. */
export function packageName(specifier: string): string {
  return /^(@[^/]*\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;
}

/** Whether a specifier starts with a scheme, such as `node:` or `file:`. A drive letter is too short for one. */
export function isUrl(specifier: string): boolean {
  return /^[a-z][\w+-]+:/i.test(specifier);
}

/** Whether Bun needs no search for a specifier: it is a built-in module, or a URL. */
export function needsNoSearch(specifier: string): boolean {
  return isUrl(specifier) || modules().isBuiltin(specifier);
}

function notFound(specifier: string, code: string): Error {
  return Object.assign(new Error(`Cannot find module '${specifier}'`), { code });
}

/** The path of a module. `native` is Bun's way to find it from a folder. */
function pathOf(
  specifier: string,
  search: Search,
  code: string,
  native: (specifier: string, folder: string) => string,
): string {
  if (needsNoSearch(specifier) || isAbsolute(specifier)) return specifier;
  if (/^\.\.?([\\/]|$)/.test(specifier)) return join(search.folder(), specifier);
  const name = packageName(specifier);
  for (const start of search.starts(name)) {
    for (let folder = start, last = ""; folder !== last; last = folder, folder = dirname(folder))
      if (fs().existsSync(join(folder, "node_modules", name))) return native(specifier, folder);
  }
  throw notFound(specifier, code);
}

/** The path that `import` would load. */
export function importPath(specifier: unknown, search: Search): string {
  return pathOf(`${specifier}`, search, "ERR_MODULE_NOT_FOUND", Bun.resolveSync);
}

/** A `require` that searches by these rules. */
export function requireFor(search: Search): NodeJS.Require {
  const { createRequire } = modules();
  const native = createRequire(process.execPath);
  const requirePath = (specifier: string) =>
    pathOf(specifier, search, "MODULE_NOT_FOUND", (name, folder) =>
      createRequire(join(folder, "index.js")).resolve(name),
    );
  const resolve = (specifier: string, options?: NodeJS.RequireResolveOptions) =>
    options?.paths ? native.resolve(specifier, options) : native.resolve(requirePath(specifier));
  const { cache, extensions, main } = native;
  return Object.assign((specifier: string) => native(requirePath(specifier)), {
    resolve: Object.assign(resolve, { paths: native.resolve.paths }),
    cache,
    extensions,
    main,
  });
}
