import { expect, test } from "bun:test";
import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { compile, ownCopy } from "../../support/packed.ts";
import {
  BUN,
  guardsOf,
  isAlive,
  must,
  ROOT,
  scratch,
  start,
  until,
} from "../../support/processes.ts";
import { WAIT } from "../../support/programs.ts";

const files = {
  "app.ts": `import { defineCommand, runMain } from "curtaincall";
    await runMain(defineCommand({ meta: { name: "app" }, async run({ tempDir, spawn, deferCommand }) {
      await tempDir();
      deferCommand(["mkdir", process.env.TMPDIR + "/ran"]);
      console.log(spawn(["sleep", "600"]).pid);
      ${WAIT}
    } }));`,
};

/** A project that has installed the kit's source from a git repository. */
async function fromGit() {
  const repository = scratch();
  for (const path of ["src", "package.json"]) {
    cpSync(join(ROOT, path), join(repository, path), { recursive: true });
  }
  const git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"];
  for (const words of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "kit"]]) {
    await must([...git, ...words], { cwd: repository });
  }
  const cwd = scratch({ ...files, "package.json": "{}" });
  await must([BUN, "add", `git+file://${repository}`], { cwd });
  return cwd;
}

const fromTarball = async () => (await ownCopy(files)).cwd;
const asScript = () => [BUN, "app.ts"];
const asBinary = async (cwd) => [await compile(join(cwd, "app.ts"), "app", "--minify")];

test.each([
  ["a git install", fromGit, asScript],
  ["a minified binary of a git install", fromGit, asBinary],
  ["the tarball", fromTarball, asScript],
  ["a minified binary of the tarball", fromTarball, asBinary],
])(
  "from %s, the guard cleans up after kill -9 although node_modules is gone",
  async (_name, install, launch) => {
    const [cwd, TMPDIR] = [await install(), scratch()];
    const it = start(await launch(cwd), { cwd, env: { TMPDIR } });
    await it.seen("ready");
    await until(() => it.text.stdout.endsWith("\n") && guardsOf(it.child.pid).length === 1);
    const child = Number(it.text.stdout);
    expect([isAlive(child), readdirSync(TMPDIR).length > 0]).toEqual([true, true]);
    rmSync(join(cwd, "node_modules"), { recursive: true });
    it.child.kill("SIGKILL");
    await until(() => guardsOf(it.child.pid).length === 0);
    expect([isAlive(child), readdirSync(TMPDIR)]).toEqual([false, ["ran"]]);
  },
);
