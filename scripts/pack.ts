import { join, resolve } from "node:path";
import { name, version } from "../package.json" with { type: "json" };
import { $, step } from "../src/script/index.ts";
import { buildPackage } from "./build.ts";

/** Builds the package, writes its tarball into `destination`, and gives the tarball's path. */
export function pack(destination: string): Promise<string> {
  return step("Pack", async ({ tempDir }) => {
    const folder = await tempDir();
    await buildPackage(folder);
    await $`${process.execPath} pm pack --quiet --destination ${destination}`.cwd(folder).quiet();
    return join(destination, `${name}-${version}.tgz`);
  });
}

if (import.meta.main) console.log(await pack(resolve(import.meta.dir, "../dist")));
