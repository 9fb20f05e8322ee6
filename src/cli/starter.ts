import { devDependencies } from "../../package.json" with { type: "json" };
import { SHEBANG } from "../build/bundle.js";

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;

/** How a program that uses the kit is type-checked. */
export const COMPILER_OPTIONS = {
  target: "ESNext",
  // The default adds the DOM, whose `ReadableStream` hides Bun's and has no `.text()`.
  lib: ["ESNext"],
  module: "Preserve",
  types: ["bun-types"],
  strict: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  noEmit: true,
};

/** A new program's files, by path. `name` holds nothing that needs quoting. */
export function starterFiles(name: string, kit: string): Record<string, string> {
  return {
    "package.json": json({
      name,
      version: "0.1.0",
      private: true,
      type: "module",
      bin: { [name]: "src/cli.ts" },
      scripts: {
        start: "bun src/cli.ts",
        test: "bun test",
        check: "bun --bun tsc && curtaincall check src/cli.ts",
        build: "curtaincall build src/cli.ts",
      },
      devDependencies: {
        "bun-types": devDependencies["bun-types"],
        curtaincall: kit,
        typescript: devDependencies.typescript,
      },
    }),
    "tsconfig.json": json({ compilerOptions: COMPILER_OPTIONS }),
    ".gitignore": "node_modules\ndist\n",
    "README.md": `# ${name}

\`\`\`sh
bun install
bun run start hello world
bun run test
bun run check     # types, definitions and help examples
\`\`\`

## Build and publish

The version is the one in \`package.json\`. A build writes into \`dist\`, publishes nothing, and prints
the commands that would. This package is private, because it is the built one that gets published.

\`\`\`sh
bun run build                                # a package for people who have Bun
bun run build --format npm --target all      # packages for people who have only Node
bun run build --format binary --target all   # archives to download, which need neither
\`\`\`

To publish to npm, choose a free \`name\` in \`package.json\`, run \`npm login\`, build one of the first
two formats, and run the printed commands in their order. For the first format, that is:

\`\`\`sh
npm publish ./dist
bunx ${name} hello world
\`\`\`

There is more in \`node_modules/curtaincall/docs/shipping.md\`.
`,
    "src/base.ts": `import { defineCommand, parseAsBoolean } from "curtaincall";
import { version } from "../package.json";

/** What every command inherits. It imports no command, so that commands can import it. */
export const base = defineCommand({
  meta: { name: "${name}", version, description: "A new command-line program" },
  args: {
    loud: parseAsBoolean.withDefault(false).global().withDescription("Shout"),
  },
  // These silence the kit's logs, steps and spinners, or show log.debug and stacks too.
  builtins: { quiet: ["-q", "--quiet"], verbose: ["-v", "--verbose"] },
});
`,
    "src/app.ts": `import { defineCommand } from "curtaincall";
import { base } from "./base.ts";

export default defineCommand({
  ...base,
  commands: {
    hello: { load: () => import("./commands/hello.ts"), description: "Greet somebody" },
    completion: {
      load: () => import("curtaincall/completion"),
      description: "Print a shell completion script",
    },
  },
});
`,
    "src/cli.ts": `${SHEBANG}
// Those flags keep Bun from obeying the bunfig.toml and .env of whatever folder this is called in.
// Windows and busybox cannot start that line: build the npm or binary format for them.
import { runMain } from "curtaincall";
import app from "./app.ts";

await runMain(app);
`,
    "src/commands/hello.ts": `import { defineCommand, parseAsString } from "curtaincall";
import { log } from "curtaincall/prompts";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "hello", description: "Greet somebody", effect: "read" },
  args: {
    name: parseAsString.positional().withPrompt("Who should be greeted?"),
  },
  help: { examples: ["${name} hello world --loud"] },
  run({ args, sources }) {
    log.debug(\`The name came from: \${sources.name}\`);
    const greeting = \`Hello \${args.name}!\`;
    return { greeting: args.loud ? greeting.toUpperCase() : greeting };
  },
  // What \`run\` returns is the result: this text for people, and JSON with --json.
  output: { text: (result) => result.greeting },
});
`,
    "test/app.test.ts": `import { expect, test } from "bun:test";
import { checkCommand, invoke } from "curtaincall/testing";
import app from "../src/app.ts";

test("hello greets by name", async () => {
  const result = await invoke(app, ["hello", "world", "--loud"]);
  expect(result).toMatchObject({ exitCode: 0, stdout: "HELLO WORLD!\\n" });
});

test("hello has a result for scripts", async () => {
  const { stdout } = await invoke(app, ["hello", "world", "--json"]);
  expect(JSON.parse(stdout)).toEqual({ greeting: "Hello world!" });
});

test("hello asks when the name is missing", async () => {
  const result = await invoke(app, ["hello"], { answers: ["you"] });
  expect(result.stdout).toBe("Hello you!\\n");
});

test("every command and help example is sound", async () => {
  expect(await checkCommand(app)).toEqual([]);
});
`,
  };
}
