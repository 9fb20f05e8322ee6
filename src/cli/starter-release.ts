/** The starter's `scripts/release.ts`. */
export const RELEASE_SCRIPT = `// Builds the program, tries it, and publishes it. After a failure, run it again.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CliError, defineCommand, parseAsBoolean, parseAsEnum, parseAsString, runMain } from "curtaincall";
import { $, step } from "curtaincall/script";

/** The built program must succeed with each of these command lines, or nothing is published. */
const TRIES = ["--version", "hello world"];

const { name, version, repository, publishConfig } = await Bun.file("package.json").json();

/** The registry that gets the packages. As in npm, the registry of the name's scope comes first. */
async function findRegistry(publisher: string): Promise<string> {
  const get = async (key: string) => (await $\`\${publisher} config get \${key}\`.text()).trim();
  const scoped = await get(\`\${name.split("/")[0]}:registry\`);
  return scoped.startsWith("http") ? scoped : (publishConfig?.registry ?? get("registry"));
}

/** Only the registry's own "not found" means no. Any other failure stops the release. */
async function isPublished(id: string, publisher: string, registry: string): Promise<boolean> {
  const view = $\`\${publisher} view \${id} version --registry \${registry}\`;
  const noRetries = { ...process.env, npm_config_fetch_retries: "0", pnpm_config_fetch_retries: "0" };
  const { exitCode, stdout, stderr } = await view.env(noRetries).quiet().nothrow();
  if (exitCode === 0) return stdout.includes(version);
  if (/E404|FETCH_404|PACKAGE_NOT_FOUND/.test(\`\${stderr}\`)) return false;
  const [, code = \`\${stderr}\`.trim()] = /(?:code|Error:) (E\\w+)/.exec(\`\${stderr}\`) ?? [];
  const hint = /40[13]/.test(code) ? \`run '\${publisher} login'\` : "check the address and your network";
  throw new CliError(\`could not ask \${registry} whether \${id} is published: \${code}\`, { hint });
}

const release = defineCommand({
  meta: { name: "release", description: "Build, try and publish the version in package.json" },
  args: {
    format: parseAsEnum(["npm", "bundle"]).withDefault("npm").withDescription("Whether users need Node or Bun"),
    target: parseAsString.withDefault("all").withDescription("The npm format's systems, with commas between"),
    publisher: parseAsEnum(["npm", "pnpm"]).withDefault("npm").withDescription("The program that publishes"),
    provenance: parseAsBoolean.withDefault(false).withDescription("Attest where it was built; only in CI"),
  },
  async run({ args: { format, target, publisher, provenance }, tempDir }) {
    if (provenance && !repository)
      throw new CliError('provenance needs "repository" in package.json', {
        hint: 'add "repository": { "type": "git", "url": "git+https://github.com/<owner>/<repo>.git" }',
      });
    const registry = await findRegistry(publisher);
    await step("Check the registry", async () => {
      if (await isPublished(\`\${name}@\${version}\`, publisher, registry))
        throw new CliError(\`\${name}@\${version} is already published\`, { hint: 'raise "version" in package.json' });
      // Trusted publishing on GitHub logs in during each publish, and not before.
      if (process.env.ACTIONS_ID_TOKEN_REQUEST_URL) return;
      const { exitCode } = await $\`\${publisher} whoami --registry \${registry}\`.quiet().nothrow();
      if (exitCode !== 0)
        throw new CliError(\`you are not logged in to \${registry}\`, { hint: \`run '\${publisher} login'\` });
    });

    // The folder is new, so nothing from an earlier build can be published.
    const out = await tempDir();
    const build = ["--format", format, "--out", out, ...TRIES.map((words) => \`--try=\${words}\`)];
    if (format === "npm" || target !== "all") build.push("--target", target);
    await step("Build and try", () => $\`bun run --silent build \${build} > /dev/null\`);

    // The main package's name is the shortest. It goes last, because it depends on all the others.
    const names = format === "npm" ? readdirSync(join(out, "npm")).sort().reverse() : [];
    const folders = format === "npm" ? names.map((it) => join(out, "npm", it)) : [out];
    const flags = ["--registry", registry, publisher === "npm" ? "--loglevel=warn" : "--no-git-checks"];
    if (provenance) flags.push("--provenance");
    if (/^[\\d.]+-/.test(version)) flags.push("--tag", publishConfig?.tag ?? "next");
    for (const folder of folders) {
      const id = \`\${(await Bun.file(join(folder, "package.json")).json()).name}@\${version}\`;
      if (await isPublished(id, publisher, registry)) {
        console.warn(\`Skipped \${id}, which is already published.\`);
        continue;
      }
      await step(\`Publish \${id}\`, async () => {
        // The publisher gets the terminal, so that it can ask for a one-time password.
        const { exitCode } = await $\`\${publisher} publish \${folder} \${flags}\`.interactive().nothrow();
        const hint = "fix that, and run the release again; it skips what is already published";
        if (exitCode !== 0) throw new CliError(\`\${publisher} could not publish \${id}\`, { hint });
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
