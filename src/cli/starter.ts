import { devDependencies } from "../../package.json" with { type: "json" };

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

/** Without these, a binary loads the prompt library at every start, and the kit as CommonJS. */
export const FAST_BINARY = "--splitting --conditions=module --bytecode --format=esm";

/** A new program's files, by path. `name` holds nothing that needs quoting. */
export function starterFiles(name: string, kit: string): Record<string, string> {
  // A compiled program would otherwise obey the `.env` and `bunfig.toml` of any folder it runs in.
  const noAutoload = "--no-compile-autoload-dotenv --no-compile-autoload-bunfig";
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
        compile: `bun build src/cli.ts --compile ${FAST_BINARY} ${noAutoload} --outfile dist/${name}`,
      },
      dependencies: { curtaincall: kit },
      devDependencies: {
        "bun-types": devDependencies["bun-types"],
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
bun run compile   # writes dist/${name}, which runs without Bun
\`\`\`
`,
    "src/base.ts": `import { defineCommand, parseAsBoolean } from "curtaincall";

/** What every command inherits. It imports no command, so that commands can import it. */
export const base = defineCommand({
  meta: { name: "${name}", version: "0.1.0", description: "A new command-line program" },
  args: {
    loud: parseAsBoolean.withDefault(false).global().withDescription("Shout"),
  },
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
    "src/cli.ts": `#!/usr/bin/env -S bun --config=/dev/null --no-env-file
// Those flags keep Bun from obeying the bunfig.toml and .env of whatever folder this is called in.
// Windows and busybox cannot start that line: ship the compiled binary there.
import { runMain } from "curtaincall";
import app from "./app.ts";

await runMain(app);
`,
    "src/commands/hello.ts": `import { defineCommand, parseAsString } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "hello", description: "Greet somebody", effect: "read" },
  args: {
    name: parseAsString.positional().withPrompt("Who should be greeted?"),
  },
  help: { examples: ["${name} hello world --loud"] },
  run({ args }) {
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
