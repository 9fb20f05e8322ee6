import { CliError, defineCommand, parseAsString, parseAsUrl } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "add", description: "Add a remote" },
  args: { name: parseAsString.positional(), url: parseAsUrl.positional() },
  help: { examples: ["toolbox remote add origin https://example.com/app.git"] },
  async run({ args, state: { path, remotes } }) {
    if (remotes.has(args.name)) throw new CliError(`the remote '${args.name}' already exists`);
    remotes.set(args.name, args.url.href);
    await Bun.write(path, `${JSON.stringify(Object.fromEntries(remotes), null, 2)}\n`);
  },
});
