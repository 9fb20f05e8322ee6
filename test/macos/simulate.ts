import { expect, test } from "bun:test";
import { cpSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, hashOfFiles } from "../support/cache.ts";
import { packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, run, scratch } from "../support/processes.ts";

/**
 * The `poll` of macOS, which answers POLLNVAL for any device, and its `fstat`, which fails on a
 * revoked terminal. With REVOKE set, a terminal that has hung up counts as revoked.
 */
const STREAMS = `import { openLibc as open } from "./libc.js";
const realFs = () => process.getBuiltinModule("node:fs");
const libcOnDemand = (functions) => () => ({ poll(request, ...rest) {
  if (realFs().fstatSync(request[0]).isCharacterDevice()) request[1] |= 32 << 16;
  else open(functions)?.poll(request, ...rest);
} });
const macFs = () => ({ writeSync: realFs().writeSync, fstatSync(fd) {
  const stats = realFs().fstatSync(fd), request = new Int32Array([fd, 4]);
  open({ poll: { args: ["ptr", "u64", "i32"], returns: "i32" } })?.poll(request, 1, 0);
  const isRevoked = process.env.REVOKE && stats.isCharacterDevice() && request[1] & (16 << 16);
  return isRevoked ? realFs().fstatSync(2 ** 30) : stats;
} });`;

/** Bun's stream of stdin on macOS, where kqueue refuses /dev/tty. That is device 5, 0 on Linux. */
const STDIN = `(process.getBuiltinModule("node:fs").fstatSync(0).rdev === 5 << 8
  ? new ReadableStream({ pull: (stream) => stream.error(Object.assign(new Error("kqueue"), { code: "EINVAL" })) })
  : Bun.file(0).stream())`;

/** The `ps` of macOS. A program that has SANDBOX set may not start it, and nor may its guard. */
const psOf = (project) => `(process.env.SANDBOX ? "/dev/null" : "${project}/ps")`;

/**
 * macOS has no `setsid` command, and a daemon there is no system binary. So what this one starts is
 * a copy of `sleep`, whose environment shows. `own.macos.ts` has the case of one that is hidden.
 */
const SETSID = `#!/bin/sh
[ "$1" = sleep ] && shift && set -- "\${0%/*}/daemon" "$@"
exec /usr/bin/setsid "$@"`;

function replaceIn(file, text, replacement) {
  const source = readFileSync(file, "utf8");
  if (!source.includes(text)) throw new Error(`${file} no longer holds ${text}`);
  writeFileSync(file, source.replaceAll(text, replacement));
}

/**
 * Makes a project whose kit takes the path of macOS for processes, streams and stdin. It is built
 * from a changed copy of the source, so the kit itself has no switch.
 */
async function makeProject(draft, project) {
  const modules = join(await packedProject(), "node_modules");
  // Hard links are enough, since the only files that change are removed first.
  await must(["cp", "-al", modules, join(modules, "../package.json"), draft]);
  const dist = join(draft, "node_modules/curtaincall/dist");
  rmSync(dist, { recursive: true });
  cpSync(join(modules, "curtaincall/dist"), dist, { recursive: true });
  cpSync(scratch({ setsid: SETSID }), join(draft, "bin"), { recursive: true });
  cpSync(Bun.which("sleep"), join(draft, "bin/daemon"));
  cpSync(join(import.meta.dir, "ps"), join(draft, "ps"));

  const copy = scratch();
  for (const path of ["src", "scripts", "package.json"]) {
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const source = (path) => join(copy, "src", path);
  replaceIn(source("runtime/resources/platforms/index.ts"), "process.platform", '"darwin"');
  replaceIn(source("runtime/resources/programs/unix-guard.ts"), "process.platform", '"darwin"');
  replaceIn(source("runtime/resources/platforms/ps.ts"), '"/bin/ps"', psOf(project));
  replaceIn(
    source("runtime/resources/platforms/shell-guard.ts"),
    "RECOVER: UNIX_GUARD,",
    "RECOVER: UNIX_GUARD, SANDBOX: process.env.SANDBOX,",
  );
  replaceIn(source("runtime/terminal/stdin.ts"), "Bun.file(0).stream()", STDIN);
  replaceIn(source("system/os/streams.ts"), 'process.getBuiltinModule("node:fs")', "macFs()");
  replaceIn(source("system/os/streams.ts"), 'import { libcOnDemand } from "./libc.js";', STREAMS);

  // The guard runs from generated text, which must have the changes too.
  await must([BUN, "scripts/generate.ts"], { cwd: copy });
  const build = `await (await import("./scripts/bundles.ts")).writeBundles(${JSON.stringify(dist)})`;
  await must([BUN, "-e", build], { cwd: copy });
}

/** Declares a test that runs these test files in a process whose kit takes the path of macOS. */
export function testAsMacos(subject, ...files) {
  test(`the suites for ${subject} pass through the code for macOS`, async () => {
    const inputs = [await packedProject(), hashOfFiles(["test/macos"])];
    const project = await cached("macos", inputs, makeProject);
    const PATH = `${project}/bin:${process.env.PATH}`;
    const argv = [BUN, "test", "--timeout", "180000", ...files.map((name) => `./test/${name}`)];
    const { status, stderr } = await run(argv, {
      env: { TEST_PROJECT: project, TEST_SYSTEM: "macos", PATH },
      // A child gets a group of its own only where the program has no terminal.
      detached: true,
    });
    expect(status === 0 ? "" : stderr.replace(/^\(pass\).*\n/gm, "")).toBe("");
    expect(stderr).toMatch(/^ \d\d+ pass$/m);
  }, 900_000);
}
