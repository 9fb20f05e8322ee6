import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { shellQuote } from "../core/render/text.js";
import { CliError, defineCommand, parseAsPath, parseAsString } from "../index.js";
import { starterFiles } from "./starter.js";

/** The folder of the kit that is running, whether that is built or not. */
function ownFolder(): string {
  let folder = dirname(realpathSync(Bun.main));
  while (!existsSync(join(folder, "package.json")) && folder !== dirname(folder))
    folder = dirname(folder);
  return folder;
}

/** Where the running kit was installed from, so that the new project does not lean on this one. */
function ownSource(): string {
  const [project, inside] = ownFolder().split("/node_modules/");
  try {
    const { dependencies, devDependencies } = JSON.parse(
      readFileSync(`${project}/package.json`, "utf8"),
    );
    const source: unknown = inside && { ...devDependencies, ...dependencies }.curtaincall;
    if (typeof source === "string") return dependencyOf(source, project);
  } catch {
    // There is no such project, or its tarball is gone.
  }
  return `file:${ownFolder()}`;
}

/** A path is made absolute, because it will be read from the new project's folder. */
function dependencyOf(from: string, base = "."): string {
  const path = from.replace(/^file:/, "");
  if (existsSync(resolve(base, path))) return `file:${resolve(base, path)}`;
  if (/^[./]|^[^:]*\.tgz$/.test(path)) throw new Error("the path does not exist");
  return from;
}

function nameFor(folder: string): string {
  const words = basename(resolve(folder))
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words?.join("-") ?? "app";
}

export default defineCommand({
  meta: {
    name: "init",
    description: "Make a new program, with a lazy command, tests and a release script",
  },
  args: {
    folder: parseAsPath({ type: "directory" })
      .positional()
      .optional()
      .withDescription("The project's folder; no file in it is overwritten"),
    name: parseAsString
      .refine(
        (name) => /^[a-z\d][a-z\d._-]*$/.test(name),
        "expected lower-case letters, digits, '.', '_' and '-'",
      )
      .withDescription("The program's name, if not the folder's"),
    from: parseAsString
      .map(dependencyOf)
      .withPlaceholder("source")
      .withDescription(
        "Where to install curtaincall from: a tarball, a folder or a git URL, if not where this copy came from",
      ),
  },
  help: { examples: ["curtaincall init my-tool"] },
  async run({ args, ask }) {
    const kit = args.from ?? ownSource();
    const filesFor = (folder: string) =>
      Object.entries(starterFiles(args.name ?? nameFor(folder), kit));
    const whyTaken = (folder: string) => {
      const taken = filesFor(folder)
        .map(([path]) => path)
        .filter((path) => lstatSync(join(folder, path), { throwIfNoEntry: false }));
      return taken.length > 0 ? `'${folder}' already has ${taken.join(", ")}` : undefined;
    };
    const message = "Where should the program go?";
    const folder = args.folder ?? (await ask("folder", { message, validate: whyTaken }));
    const refusal = whyTaken(folder);
    if (refusal)
      throw new CliError(refusal, { hint: "nothing was written; choose another folder" });
    const name = args.name ?? nameFor(folder);
    for (const [path, text] of filesFor(folder)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text, {
        flag: "wx",
        mode: text.startsWith("#!") ? 0o777 : 0o666,
      });
    }
    console.log(
      `Made ${name}. Next:\n\n  cd ${shellQuote(folder)}\n  bun install\n  bun run start hello world`,
    );
  },
});
