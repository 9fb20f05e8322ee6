// Flag or prompt. `withPrompt` asks for what every run needs; a question that depends on earlier
// answers is asked inline, with `??`.
import { existsSync } from "node:fs";
import { CliError, defineCommand, parseAsEnum, parseAsString, runMain } from "curtaincall";
import { log, text } from "curtaincall/prompts";

const SOURCES = {
  library: () => "export const answer = 42;\n",
  server: (greeting: string) =>
    `Bun.serve({ fetch: () => new Response(${JSON.stringify(greeting)}) });\n`,
};

await runMain(
  defineCommand({
    meta: { name: "init", description: "Make a project folder" },
    args: {
      name: parseAsString
        .refine(
          (name) => /^[a-z][a-z\d-]*$/.test(name),
          "use lower-case letters, digits and dashes",
        )
        .positional()
        .withPrompt("Project name?")
        .withDescription("The folder to make"),
      template: parseAsEnum(["library", "server"]).withDefault("library").withPrompt("Which kind?"),
      greeting: parseAsString.withDescription("What the server answers"),
    },
    help: { examples: ["init my-app --template server --greeting Hello"] },
    async run({ args }) {
      if (existsSync(args.name)) {
        throw new CliError(`'${args.name}' already exists`, { hint: "choose another name" });
      }
      const greeting =
        args.template === "server"
          ? (args.greeting ?? (await text({ message: "What should it answer?" })))
          : "";
      await Bun.write(
        `${args.name}/package.json`,
        `${JSON.stringify({ name: args.name, type: "module" }, null, 2)}\n`,
      );
      await Bun.write(`${args.name}/index.ts`, SOURCES[args.template](greeting));
      log.success(`Made a ${args.template}`);
      console.log(args.name);
    },
  }),
);
