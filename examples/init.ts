// Flag or prompt. Each `ask` takes its flag, or else asks, or else takes its fallback, so the same
// code serves a person, a script and CI. If it fails or is cancelled, it leaves no half project.
import { existsSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import {
  CliError,
  type Context,
  defineCommand,
  parseAsBoolean,
  parseAsEnum,
  parseAsString,
  runMain,
} from "curtaincall";
import { log } from "curtaincall/prompts";

const PACKAGE_NAME = /^[a-z][a-z\d-]*$/;

/** Each kind of library or script can run in other places. */
const TARGETS = {
  library: ["bun", "node", { value: "browser", hint: "with the DOM's types" }],
  script: ["bun", "node"],
} as const;

const isEmpty = (folder: string) => !existsSync(folder) || readdirSync(folder).length === 0;
const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;

type Files = Record<string, string>;

/** Builds a new folder beside its place, so that one rename makes it appear whole. */
async function create({ tempDir }: Pick<Context, "tempDir">, folder: string, files: Files) {
  let top = folder; // The highest folder that is missing.
  while (!existsSync(dirname(top))) top = dirname(top);
  const staged = await tempDir({ in: dirname(top) });
  for (const [name, text] of Object.entries(files))
    await Bun.write(join(staged, relative(top, folder), name), text);
  renameSync(staged, top);
}

/** Writes into a folder that exists. If the run fails, each file is put back as it was. */
function update({ rollback }: Pick<Context, "rollback">, folder: string, files: Files) {
  for (const [name, text] of Object.entries(files)) {
    const path = join(folder, name);
    const before = existsSync(path) && readFileSync(path);
    rollback(() => (before ? writeFileSync(path, before) : rmSync(path, { force: true })));
    writeFileSync(path, text);
  }
}

await runMain(
  defineCommand({
    meta: { name: "init", description: "Make a project folder" },
    args: {
      folder: parseAsString.positional().optional().withDescription("The folder to make"),
      overwrite: parseAsBoolean.withDescription("Replace files in it"),
      name: parseAsString
        .refine((name) => PACKAGE_NAME.test(name), "use lower-case letters, digits and dashes")
        .withDescription("The package's name"),
      template: parseAsEnum(["library", "server", "script"]).withDefault("library"),
      target: parseAsEnum(["bun", "node", "browser"]).withDefault("bun"),
      greeting: parseAsString.withDescription("What the server answers"),
    },
    help: { examples: ["init my-app --template server --greeting Hello"] },
    async run({ args, ask, rollback, tempDir }) {
      const folder = await ask("folder", { message: "Project name?", fallback: "my-app" });
      const replace = { message: `${folder} has files. Replace them?`, initial: false };
      if (!isEmpty(folder) && !(await ask("overwrite", replace))) {
        throw new CliError(`'${folder}' is not empty`, { hint: "choose another name" });
      }
      const usual = basename(resolve(folder));
      const name = PACKAGE_NAME.test(usual)
        ? (args.name ?? usual)
        : await ask("name", { message: "Package name?" });
      const template = await ask("template", { message: "Which kind?" });

      const files: Files = { "package.json": json({ name, type: "module" }) };
      if (template === "server") {
        const greeting = await ask("greeting", { message: "What should it answer?" });
        files["index.ts"] =
          `Bun.serve({ fetch: () => new Response(${JSON.stringify(greeting)}) });\n`;
      } else {
        const target = await ask("target", {
          message: "Where will it run?",
          choices: TARGETS[template],
        });
        const compilerOptions =
          target === "browser" ? { lib: ["esnext", "dom"] } : { types: [target] };
        files["tsconfig.json"] = json({ compilerOptions });
        files["index.ts"] =
          template === "library" ? "export const answer = 42;\n" : "console.log(42);\n";
      }
      if (existsSync(folder)) update({ rollback }, folder, files);
      else await create({ tempDir }, resolve(folder), files);
      log.success(`Made a ${template}`);
      console.log(folder);
    },
  }),
);
