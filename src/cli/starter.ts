import { devDependencies } from "../../package.json" with { type: "json" };
import { SHEBANG } from "./build/bundle-code.js";
import { RELEASE_SCRIPT, RELEASE_WORKFLOW } from "./starter-release.js";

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
        release: "bun scripts/release.ts",
      },
      publishConfig: { access: "public" },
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

## Build

A build writes into \`dist\`, and publishes nothing.

\`\`\`sh
bun run build                                # a package for people who have Bun
bun run build --format npm --target all      # packages for people who have only Node
bun run build --format binary --target all   # archives to download, which need neither
\`\`\`

## Release

Set \`name\` and \`version\` in \`package.json\`. A release publishes that name, and one more for each
system, such as \`${name}-linux-x64\`. With a scope, as in \`@you/${name}\`, all of them are yours.
Leave \`private\` as it is, because only the built packages are published.

\`\`\`sh
npm login
bun run release                   # builds, tries and publishes, for people who have only Node
bun run release --format bundle   # or one small package, for people who have Bun
\`\`\`

If it fails halfway, run it again: it skips what is already published. The command lines that it
tries are at the top of \`scripts/release.ts\`.

After the first release, GitHub can make the next ones, with provenance:

1. Name your public repository under \`repository\` in \`package.json\`.
2. Commit \`bun.lock\`. If \`curtaincall\` in \`package.json\` is a path on this machine, commit its
   tarball too, and make the path relative.
3. In each package's settings on npm, add \`release.yml\` of that repository as a trusted publisher.
4. Raise the version, commit, and push its tag: \`git tag v0.2.0 && git push origin v0.2.0\`.

There is more in \`shipping.md\` and \`releasing.md\`, in \`node_modules/curtaincall/docs\`.
`,
    ".github/workflows/release.yml": RELEASE_WORKFLOW,
    "scripts/release.ts": RELEASE_SCRIPT,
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
