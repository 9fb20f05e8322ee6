/** Generates, for each kit, a program of many commands that loads as lazily as that kit allows. */

import { COMPILER_OPTIONS } from "../src/cli/starter.ts";

const OPTIONS = 20;

/** A kit's root file, and the file of one command. Each command prints its name and `--opt3`. */
interface Template {
  readonly root: (names: string[]) => string;
  readonly command: (name: string) => string;
}

const each = (names: string[], line: (name: string) => string) => names.map(line).join("\n");
const optionNames = Array.from({ length: OPTIONS }, (_, at) => `opt${at}`);
const options = (line: (name: string) => string) => each(optionNames, line);
const handler = (name: string) =>
  `export default (args: { opt3?: string }) => { console.log("${name}", args.opt3); };`;

/** By kit. Where only handlers can be lazy, the options are declared in the root file. */
export const TEMPLATES: Record<string, Template> = {
  curtaincall: {
    root: (names) => `import { defineCommand, runMain } from "curtaincall";
await runMain(defineCommand({ meta: { name: "app" }, commands: {
${each(names, (n) => `${n}: { load: () => import("./${n}.ts"), description: "Run ${n}" },`)}
completion: () => import("curtaincall/completion") } }));`,
    command: (name) => `import { defineCommand, parseAsString } from "curtaincall";
export default defineCommand({ meta: { name: "${name}" }, args: {
${options((o) => `${o}: parseAsString.withDescription("Set ${o} of ${name}"),`)}
}, run({ args }) { console.log("${name}", args.opt3); } });`,
  },
  cac: {
    root: (names) => `import { cac } from "cac";
const cli = cac("app");
${each(names, (n) => `cli.command("${n}", "Run ${n}")${options((o) => `.option("--${o} <value>", "Set ${o} of ${n}")`)}.action(async (args) => (await import("./${n}.ts")).default(args));`)}
cli.help().parse();`,
    command: handler,
  },
  citty: {
    root: (names) => `import { defineCommand, runMain } from "citty";
runMain(defineCommand({ meta: { name: "app" }, subCommands: {
${each(names, (n) => `${n}: () => import("./${n}.ts").then((module) => module.default),`)} } }));`,
    command: (name) => `import { defineCommand } from "citty";
export default defineCommand({ meta: { name: "${name}", description: "Run ${name}" }, args: {
${options((o) => `${o}: { type: "string", description: "Set ${o} of ${name}" },`)}
}, run({ args }) { console.log("${name}", args.opt3); } });`,
  },
  commander: {
    root: (names) => `import { program } from "commander";
${each(names, (n) => `program.command("${n}").description("Run ${n}")${options((o) => `.option("--${o} <value>", "Set ${o} of ${n}")`)}.action(async (args) => (await import("./${n}.ts")).default(args));`)}
await program.name("app").parseAsync();`,
    command: handler,
  },
  stricli: {
    root: (
      names,
    ) => `import { buildApplication, buildCommand, buildRouteMap, run } from "@stricli/core";
${each(names, (n) => `const ${n} = buildCommand({ loader: () => import("./${n}.ts"), docs: { brief: "Run ${n}" }, parameters: { flags: { ${options((o) => `${o}: { kind: "parsed", parse: String, optional: true, brief: "Set ${o} of ${n}" },`)} } } });`)}
const root = buildRouteMap({ routes: { ${names.join(", ")} }, docs: { brief: "App" } });
await run(buildApplication(root, { name: "app" }), process.argv.slice(2), { process: process as never });`,
    command: (name) => `interface Flags { ${options((o) => `readonly ${o}?: string;`)} }
export default (flags: Flags) => { console.log("${name}", flags.opt3); };`,
  },
  brocli: {
    root: (names) => `import { command, run, string } from "@drizzle-team/brocli";
await run([
${each(names, (n) => `command({ name: "${n}", desc: "Run ${n}", options: { ${options((o) => `${o}: string().desc("Set ${o} of ${n}"),`)} }, handler: async (args) => (await import("./${n}.ts")).default(args) }),`)}
], { name: "app" });`,
    command: handler,
  },
  gunshi: {
    root: (names) => `import { cli, lazy } from "gunshi";
await cli(process.argv.slice(2), () => {}, { name: "app", renderHeader: null, subCommands: {
${each(names, (n) => `${n}: lazy(() => import("./${n}.ts").then((module) => module.default), { name: "${n}", description: "Run ${n}" }),`)} } });`,
    command: (name) => `import { define } from "gunshi";
export default define({ name: "${name}", args: {
${options((o) => `${o}: { type: "string", description: "Set ${o} of ${name}" },`)}
}, run({ values }) { console.log("${name}", values.opt3); } });`,
  },
  optique: {
    root: (names) => `import { object, or } from "@optique/core/constructs";
import { message } from "@optique/core/message";
import { optional } from "@optique/core/modifiers";
import { command, constant, option } from "@optique/core/primitives";
import { string } from "@optique/core/valueparser";
import { run } from "@optique/run";
const args = run(or(
${each(names, (n) => `command("${n}", object({ load: constant(() => import("./${n}.ts")), ${options((o) => `${o}: optional(option("--${o}", string(), { description: message\`Set ${o} of ${n}\` })),`)} }), { description: message\`Run ${n}\` }),`)}
), { programName: "app", help: "option" });
(await args.load()).default(args);`,
    command: handler,
  },
  yargs: {
    root: (names) => `import yargs from "yargs";
import { hideBin } from "yargs/helpers";
await yargs(hideBin(process.argv)).scriptName("app")
${each(names, (n) => `.command("${n}", "Run ${n}", async (command) => command.options((await import("./${n}.ts")).options), async (args) => (await import("./${n}.ts")).default(args))`)}
.strict().parseAsync();`,
    command: (
      name,
    ) => `export const options = { ${options((o) => `${o}: { type: "string", describe: "Set ${o} of ${name}" },`)} };
${handler(name)}`,
  },
};

/** Writes a kit's tree into a folder, with a tsconfig.json beside it, and gives its root file. */
export async function writeTree(folder: string, kit: string, size: number): Promise<string> {
  const template = TEMPLATES[kit] as Template;
  const names = Array.from({ length: size }, (_, at) => `cmd${at}`);
  await Bun.write(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
  await Bun.write(`${folder}/app.ts`, template.root(names));
  for (const name of names) await Bun.write(`${folder}/${name}.ts`, template.command(name));
  return `${folder}/app.ts`;
}
