import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { name, version } from "../package.json" with { type: "json" };
import { buildPackage } from "./build.ts";

/** Builds the package, writes its tarball into `destination`, and gives the tarball's path. */
export async function pack(destination: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "pack-"));
  try {
    await buildPackage(folder);
    await Bun.$`${process.execPath} pm pack --quiet --destination ${destination}`
      .cwd(folder)
      .quiet();
    return join(destination, `${name}-${version}.tgz`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (import.meta.main) console.log(await pack(resolve(import.meta.dir, "../dist")));
