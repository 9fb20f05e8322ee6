import { cpSync } from "node:fs";
import { join } from "node:path";
import { devDependencies, name, dependencies as runtime, version } from "../../package.json";
import { COMPILER_OPTIONS } from "../../src/cli/starter.ts";
import { cached, hashOfFiles } from "./cache.ts";
import { BUN, must, newFolder, ROOT, run, scratch } from "./processes.ts";

export function once(make) {
  let made = null;
  return () => {
    made ??= make();
    return made;
  };
}

/** Everything that packing reads. */
const KIT_INPUTS =
  `src scripts docs examples package.json bun.lock tsconfig.json tsconfig.build.json
  README.md CONTRIBUTING.md LICENSE`.split(/\s+/);

export const tarball = once(async () => {
  const folder = await cached("kit", [ROOT, hashOfFiles(KIT_INPUTS)], async (draft) => {
    const { pack } = await import("../../scripts/pack.ts");
    await pack(draft);
  });
  return join(folder, `${name}-${version}.tgz`);
});

/** The packages that test programs use beside the kit. */
const TOOLS = "zod valibot bun-types execa signal-exit signal-exit-3 ora listr2 open".split(" ");

/** The `package.json` of a project that has the kit from `source`. */
function manifestWith(source) {
  const tools = Object.entries(devDependencies).filter(([name]) => TOOLS.includes(name));
  const dependencies = { curtaincall: source, ...runtime, ...Object.fromEntries(tools) };
  return { type: "module", dependencies };
}

/** Writes `manifest` into a folder, and installs its dependencies there. */
export async function install(cwd, manifest, ...flags) {
  await Bun.write(join(cwd, "package.json"), JSON.stringify(manifest));
  await must([BUN, "install", ...flags], { cwd });
  return cwd;
}

/** A new project outside the repository, with the kit installed from `source`. */
export const projectWith = (source) => install(scratch(), manifestWith(source));

/** The project that all tests share, and none may change. The runs for other systems bring their own. */
export const packedProject = once(async () => {
  if (process.env.TEST_PROJECT) return process.env.TEST_PROJECT;
  const manifest = manifestWith(await tarball());
  return cached("project", manifest, (draft) => install(draft, manifest));
});

/** A new folder in which `curtaincall` is the packed kit, holding these files. */
export async function packedFolder(files = {}) {
  return newFolder(join(await packedProject(), "p-"), files);
}

/** A project with these files and its own copy of the packed kit, which a test may damage. */
export async function ownCopy(files = {}) {
  const cwd = scratch(files);
  const kit = "node_modules/curtaincall";
  cpSync(join(await packedProject(), kit), join(cwd, kit), { recursive: true, dereference: true });
  return { cwd, dist: join(cwd, kit, "dist") };
}

/** The programs in `fixtures/`, copied to where they use the packed kit. */
export const fixtures = once(async () => {
  const folder = await packedFolder();
  cpSync(join(ROOT, "test/support/fixtures"), folder, { recursive: true });
  return folder;
});

/** Compiles a program into a folder of its own, and gives the binary's path. */
export async function compile(file, name = "app", ...flags) {
  const binary = join(scratch(), name);
  await must([BUN, "build", "--compile", ...flags, file, "--outfile", binary], { cwd: scratch() });
  return binary;
}

/** Type-checks a folder as a strict project would. */
export async function typeCheck(folder, options = {}) {
  const compilerOptions = { ...COMPILER_OPTIONS, ...options };
  await Bun.write(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  const { status, stdout, stderr } = await run(
    [BUN, join(ROOT, "node_modules/typescript/bin/tsc"), "-p", "."],
    { cwd: folder },
  );
  return { status, output: stdout + stderr };
}
