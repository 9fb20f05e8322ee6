/** The starter's `scripts/release.ts`. */
export const RELEASE_SCRIPT = `// Builds the program, tries it, and publishes it. After a failure, run it again.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import {
  CliError,
  defineCommand,
  parseAsBoolean,
  parseAsEnum,
  parseAsString,
  runMain,
} from "curtaincall";
import { $, step } from "curtaincall/script";

/** The built program must succeed with each of these command lines, or nothing is published. */
const TRIES = ["--version", "hello world"];

// A flag replaces the config file's list, so the release repeats the lists that it has flags for.
const file = Bun.file("curtaincall.config.json");
const config = (await file.exists()) ? (Object(Bun.JSONC.parse(await file.text())).build ?? {}) : {};
TRIES.push(...[config.try ?? []].flat());
const TARGETS = [config.target ?? "all"].flat().join();

const { name, version, repository, publishConfig } = await Bun.file("package.json").json();

function fail(message: string, hint: string): never {
  throw new CliError(message, { hint });
}

/** As in npm, a scope's registry comes first, then \`publishConfig\`, and then the default. */
async function findRegistry(publisher: string): Promise<string> {
  const get = async (key: string) => (await $\`\${publisher} config get \${key}\`.text()).trim();
  const scoped = await get(\`\${name.split("/")[0]}:registry\`);
  return scoped.startsWith("http") ? scoped : (publishConfig?.registry ?? get("registry"));
}

/** Only the registry's own "not found" means no. Any other failure stops the release at once. */
async function isPublished(id: string, publisher: string, registry: string): Promise<boolean> {
  const env = { ...process.env, npm_config_fetch_retries: "0", pnpm_config_fetch_retries: "0" };
  const view = $\`\${publisher} view \${id} version --registry \${registry}\`.env(env);
  const { exitCode, stdout, stderr } = await view.quiet().nothrow();
  if (exitCode === 0) return stdout.length > 0;
  const reason = /error code (\\w+)/.exec(\`\${stderr}\`)?.[1] ?? \`\${stderr}\`.trim();
  if (/E404|FETCH_404|PACKAGE_NOT_FOUND/.test(reason)) return false;
  const hint = /[E_]40[13]/.test(reason) ? \`run '\${publisher} login'\` : "check your network";
  fail(\`could not ask \${registry} whether \${id} is published: \${reason}\`, hint);
}

const release = defineCommand({
  meta: { name: "release", description: "Build, try and publish the version in package.json" },
  args: {
    format: parseAsEnum(["npm", "bundle"]).withDefault("npm").withDescription("For Node, or Bun"),
    target: parseAsString.withDefault(TARGETS).withDescription("Systems, with commas between them"),
    publisher: parseAsEnum(["npm", "pnpm"]).withDefault("npm").withDescription("What publishes"),
    provenance: parseAsBoolean.withDefault(false).withDescription("Attest the build, in CI"),
    allowWarnings: parseAsBoolean.withDescription("Publish even if the build warns"),
  },
  async run({ args: { format, target, publisher, provenance }, tempDir, ask, exit }) {
    if (provenance && !repository)
      fail('provenance needs "repository" in package.json', "set it to this repository's URL");
    const registry = await findRegistry(publisher);
    await step("Check the registry", async () => {
      if (await isPublished(\`\${name}@\${version}\`, publisher, registry))
        fail(\`\${name}@\${version} is already published\`, 'raise "version" in package.json');
      // Trusted publishing on GitHub logs in during each publish, and not before.
      if (process.env.ACTIONS_ID_TOKEN_REQUEST_URL) return;
      const { exitCode } = await $\`\${publisher} whoami --registry \${registry}\`.quiet().nothrow();
      if (exitCode !== 0) fail(\`you are not logged in to \${registry}\`, \`run '\${publisher} login'\`);
    });

    // The folder is new, so nothing from an earlier build can be published.
    const out = await tempDir();
    const build = ["--format", format, "--out", out, ...TRIES.map((words) => \`--try=\${words}\`)];
    if (format === "npm" || target !== TARGETS) build.push("--target", target);
    // The build reports its own failure. Its stdout only says how to publish by hand.
    const built = await $\`bun run --silent build \${build} > /dev/null\`.nothrow();
    if (built.exitCode !== 0) exit(built.exitCode);
    const question = { message: "The build has warnings. Publish anyway?", fallback: false };
    if (/^warning: /m.test(\`\${built.stderr}\`) && !(await ask("allowWarnings", question)))
      fail(
        "the build has warnings, so nothing was published",
        'put the flags that they name under "build" in curtaincall.config.json, or pass --allow-warnings',
      );

    // The main package depends on the others, so it goes last. Their names all start with its name.
    const parent = format === "npm" ? join(out, "npm") : out;
    const folders = format === "npm" ? readdirSync(parent).sort().reverse() : ["."];
    const flags = [publisher === "npm" ? "--loglevel=error" : "--no-git-checks"];
    if (provenance) flags.push("--provenance");
    if (/^[\\d.]+-/.test(version)) flags.push("--tag", publishConfig?.tag ?? "next");
    for (const folder of folders.map((it) => join(parent, it))) {
      const id = \`\${(await Bun.file(join(folder, "package.json")).json()).name}@\${version}\`;
      if (await isPublished(id, publisher, registry)) {
        console.warn(\`Skipped \${id}, which is already published.\`);
        continue;
      }
      await step(\`Publish \${id}\`, async () => {
        // The publisher gets the terminal, so that it can ask for a one-time password.
        const publish = $\`\${publisher} publish \${folder} --registry \${registry} \${flags}\`;
        if ((await publish.interactive().nothrow()).exitCode !== 0)
          fail(\`\${publisher} could not publish \${id}\`, "fix that, and run the release again");
      });
    }
    console.log(\`Released \${name} \${version}.\`);
  },
});

await runMain(release);
`;

/** The starter's GitHub workflow. It pins the running Bun, because each executable holds that Bun. */
export const RELEASE_WORKFLOW: string = `# Releases when a tag such as v1.2.3 is pushed. README.md says what to set up first.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read
  id-token: write # For trusted publishing and provenance

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 24 # Trusted publishing needs npm 11.5.1 or later
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: ${Bun.version} # The Bun inside your executables
      - name: Compare the tag with the version
        run: |
          version=$(node -p 'require("./package.json").version')
          if [ "$GITHUB_REF_NAME" != "v$version" ]; then
            echo "::error::the tag is $GITHUB_REF_NAME, but package.json has the version $version"
            exit 1
          fi
      - run: bun install --frozen-lockfile
      - run: bun run check
      - run: bun run test
      - run: bun run release --provenance
`;
