// Publishes to a registry on loopback that has no uplink, and installs from there as users do.
import { expect, test } from "bun:test";
import { join } from "node:path";
import { curtaincall, project, TARGET } from "../../support/built.ts";
import { BUN, must, scratch } from "../../support/processes.ts";
import { NODE_ONLY, NPM, startRegistry } from "../../support/registry.ts";
import { TRAPS } from "./shipped.ts";

const { userWith } = await startRegistry();

const APP = `import { defineCommand, runMain } from "curtaincall";
await runMain(defineCommand({ meta: { name: "app" }, run({ exit }) {
  console.log(process.env.FROM_FILE ?? "hello");
  exit(7);
} }));`;
const GREETED = { status: 7, stdout: "hello\n" };

/** Builds the program, and runs the commands that the build prints. */
async function publish(name, ...words) {
  const cwd = await project({ "app.ts": APP }, { name, private: true });
  const printed = await must([curtaincall, "build", "app.ts", ...words], { cwd });
  const commands = printed.match(/^ {2}npm publish .*/gm).join("\n");
  const { status, stderr } = await userWith(NODE_ONLY)(commands, cwd);
  if (status !== 0) throw new Error(stderr);
}

if (NPM) await Promise.all([publish("for-bun"), publish("@me/for-node", "--format", "npm")]);
const withNpm = test.skipIf(!NPM);

withNpm.each([
  "npm install -g --ignore-scripts @me/for-node >&2; for-node",
  "npx --yes @me/for-node",
])("with no Bun, '%s' runs the npm format", async (line) => {
  expect(await userWith(NODE_ONLY)(line, scratch(TRAPS))).toMatchObject(GREETED);
});

withNpm.each([
  // The Bun that runs the launcher has read the bunfig.toml before any of our code runs.
  ["bunx @me/for-node", { ".env": TRAPS[".env"] }],
  ["bunx for-bun", TRAPS],
  ["bun add -g for-bun >&2; for-bun", TRAPS],
])("with no Node, '%s' runs the program", async (line, files) => {
  expect(await userWith({ bun: BUN, bunx: BUN })(line, scratch(files))).toMatchObject(GREETED);
});

withNpm("a bundle that npm has installed ignores the files of its folder", async () => {
  const user = userWith({ ...NODE_ONLY, bun: BUN });
  expect(await user("npm install -g for-bun >&2; for-bun", scratch(TRAPS))).toMatchObject(GREETED);
});

withNpm("after --omit=optional, the error names a command that mends the install", async () => {
  const [user, cwd] = [userWith(NODE_ONLY), scratch({ "package.json": "{}" })];
  const app = "node_modules/.bin/for-node";
  const { status, stderr } = await user(`npm install --omit=optional @me/for-node; ${app}`, cwd);
  const [, advice] = /run '(.*?)'/.exec(stderr);
  expect([status, advice]).toEqual([1, `npm install @me/for-node-${TARGET}@1.2.3`]);
  expect(await user(`${advice} >&2; ${app}`, cwd)).toMatchObject(GREETED);
});

const TEMPLATE = {
  ".gitignore": "*.txt",
  ".npmrc": "fund=false",
  "a.txt": "ignored by the line above",
  "package-lock.json": "{}",
  "hook.sh": "#!/bin/sh\necho hooked",
};
const SCAFFOLDER = `import { cpSync } from "node:fs";
import word from "apart";
cpSync(import.meta.dir + "/template", "made", { recursive: true });
console.log(word);`;

withNpm.each(["bundle", "npm"])(
  "as %s, a template and an external package come through the registry whole",
  async (format) => {
    const [name, library] = [`create-${format}`, `apart-${format}`];
    const files = {
      "app.ts": SCAFFOLDER.replace("apart", library),
      [`node_modules/${library}/package.json`]: JSON.stringify({ name: library, version: "1.0.0" }),
      [`node_modules/${library}/index.js`]: 'module.exports = "installed";',
      ...Object.fromEntries(Object.entries(TEMPLATE).map(([it, text]) => [`template/${it}`, text])),
    };
    const source = await project(files, { name });
    const flags = ["--format", format, "--asset", "template", "--external", library];
    const printed = await must([curtaincall, "build", "app.ts", ...flags], { cwd: source });
    const lines = [`npm publish ./node_modules/${library}`, ...printed.match(/npm publish .*/g)];
    expect(await userWith(NODE_ONLY)(lines.join("\n"), source)).toMatchObject({ status: 0 });

    const [user, cwd] = [userWith({ ...NODE_ONLY, bun: BUN }), scratch()];
    const { stdout } = await user(`npm install -g ${name} >&2; ${name}; made/hook.sh`, cwd);
    expect(stdout).toBe("installed\nhooked\n");
    await must(["diff", "-r", join(source, "template"), join(cwd, "made")]);
  },
);
