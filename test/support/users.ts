import { chmodSync, chownSync, cpSync } from "node:fs";
import { join } from "node:path";
import { cached } from "./cache.ts";
import { once } from "./packed.ts";
import { BUN, scratch } from "./processes.ts";

const NOBODY = 65534;
const isRoot = process.getuid() === 0;

/** A folder with a Bun that anybody may run: the tests' own may be in root's home. */
const publicFolder =
  isRoot && (await cached("bun", [], (draft) => cpSync(BUN, join(draft, "bun"))));

/** Files of the tests are private by default. */
const openUp = once(() => Bun.spawnSync(["chmod", "-R", "a+rX", process.env.TEST_SCRATCH]));

/** The users to try things as. Root hides faults: it can read every process, and remove any file. */
export const USERS = isRoot ? ["root", "nobody"] : ["this user"];

/** How `user` starts a program made by `command`, in a folder of their own that is also TMPDIR. */
export function as(user, [, file, ...words], files = {}) {
  const cwd = scratch(files);
  const env = { TMPDIR: cwd, HOME: cwd, BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0" };
  if (user !== "nobody") return { argv: [BUN, file, ...words], cwd, env };
  const bun = join(publicFolder, "bun");
  openUp();
  chmodSync(join(file, ".."), 0o755);
  chownSync(cwd, NOBODY, NOBODY);
  const setpriv = [
    "setpriv",
    `--reuid=${NOBODY}`,
    `--regid=${NOBODY}`,
    "--clear-groups",
    "--pdeathsig=keep",
  ];
  return { argv: [...setpriv, bun, file, ...words], cwd, env };
}
