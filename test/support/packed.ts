import { cpSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { devDependencies, dependencies as runtime } from "../../package.json";
import { pack } from "../../scripts/pack.ts";
import { COMPILER_OPTIONS } from "../../src/cli/starter.ts";
import { BUN, must, ROOT, run, scratch } from "./processes.ts";

export function once(make) {
  let made = null;
  return () => {
    made ??= make();
    return made;
  };
}

export const tarball = once(() => pack(scratch()));

/** The packages that test programs use beside the kit. */
const TOOLS = "zod valibot bun-types execa signal-exit signal-exit-3 ora listr2 open".split(" ");

/** A new project outside the repository, with the kit installed from `source`. */
export async function projectWith(source) {
  const tools = Object.entries(devDependencies).filter(([name]) => TOOLS.includes(name));
  const dependencies = { curtaincall: source, ...runtime, ...Object.fromEntries(tools) };
  const folder = scratch({ "package.json": JSON.stringify({ type: "module", dependencies }) });
  await must([BUN, "install"], { cwd: folder });
  return folder;
}

/** The runs for other systems bring their own. */
export const packedProject = once(
  async () => process.env.TEST_PROJECT ?? projectWith(await tarball()),
);

/** A new folder in which `curtaincall` is the packed kit, holding these files. */
export async function packedFolder(files = {}) {
  const folder = mkdtempSync(join(await packedProject(), "p-"));
  cpSync(scratch(files), folder, { recursive: true });
  return folder;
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
