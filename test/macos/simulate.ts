import { chmodSync, cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packedProject } from "../support/packed.ts";
import { BUN, must, ROOT, scratch } from "../support/processes.ts";

/** The `poll` of macOS, which answers POLLNVAL for any device. */
const POLL = `import { openLibc as open } from "./libc.js";
const libcOnDemand = (functions) => () => ({ poll(request, ...rest) {
  if (process.getBuiltinModule("node:fs").fstatSync(request[0]).isCharacterDevice()) request[1] |= 32 << 16;
  else open(functions)?.poll(request, ...rest);
} });`;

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
 * A project whose kit takes the path of macOS for processes and closed streams. It is built from a
 * changed copy of the source, so the kit itself has no switch. Each `ps` is noted in its file `calls`.
 */
export async function simulatedProject() {
  const project = scratch({ calls: "", "bin/setsid": SETSID });
  cpSync(await packedProject(), project, { recursive: true });
  cpSync(join(import.meta.dir, "ps"), join(project, "ps"));
  cpSync(Bun.which("sleep"), join(project, "bin/daemon"));
  chmodSync(join(project, "calls"), 0o666);

  const copy = scratch();
  for (const path of ["src", "scripts", "package.json"]) {
    cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  const source = (path) => join(copy, "src", path);
  replaceIn(source("resources/system/index.ts"), "process.platform", '"darwin"');
  replaceIn(source("resources/recover.ts"), "process.platform", '"darwin"');
  replaceIn(source("resources/system/macos.ts"), "/bin/ps", join(project, "ps"));
  replaceIn(source("host/streams.ts"), 'import { libcOnDemand } from "./libc.js";', POLL);

  const dist = JSON.stringify(join(project, "node_modules/curtaincall/dist"));
  const build = `await (await import("./scripts/bundles.ts")).writeBundles(${dist})`;
  await must([BUN, "-e", build], { cwd: copy });
  await must(["chmod", "a+rx", process.env.TEST_SCRATCH]);
  await must(["chmod", "-R", "a+rX", project]);
  return project;
}
