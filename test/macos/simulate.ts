import { chmodSync, cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, scratch } from "../support/processes.ts";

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
 * A project whose kit takes the path of macOS for processes, streams and stdin. It is built from a
 * changed copy of the source, so the kit itself has no switch. Each `ps` is noted in its file `calls`.
 */
export async function simulatedProject() {
  const project = scratch({ calls: "", "bin/setsid": SETSID });
  for (const path of ["package.json", "node_modules"])
    cpSync(join(await packedProject(), path), join(project, path), { recursive: true });
  cpSync(join(import.meta.dir, "ps"), join(project, "ps"));
  cpSync(Bun.which("sleep"), join(project, "bin/daemon"));
  chmodSync(join(project, "calls"), 0o666);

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
  const dist = JSON.stringify(join(project, "node_modules/curtaincall/dist"));
  const build = `await (await import("./scripts/bundles.ts")).writeBundles(${dist})`;
  await must([BUN, "-e", build], { cwd: copy });
  await must(["chmod", "a+rx", process.env.TEST_SCRATCH]);
  await must(["chmod", "-R", "a+rX", project]);
  return project;
}
