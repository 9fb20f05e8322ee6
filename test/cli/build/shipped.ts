import { cpSync } from "node:fs";
import { join } from "node:path";
import { devDependencies } from "../../../package.json";
import { build, nest } from "../../support/built.ts";
import { once, projectWith, tarball } from "../../support/packed.ts";
import { BUN, must, ROOT } from "../../support/processes.ts";

const MCP = "@modelcontextprotocol/server";

/** A folder whose files would change a program that obeyed them. */
export const TRAPS = {
  ".env": "FROM_FILE=obeyed",
  "bunfig.toml": 'preload = ["./x.ts"]',
  "x.ts": "console.log('preloaded')",
};

/** A project with the programs in `fixtures/`. It has its own packages, since `mcp` needs one more. */
export const shippedProject = once(async () => {
  const cwd = await projectWith(await tarball());
  await must([BUN, "add", `${MCP}@${devDependencies[MCP]}`], { cwd });
  cpSync(join(ROOT, "test/support/fixtures"), cwd, { recursive: true });
  const manifest = await Bun.file(join(cwd, "package.json")).json();
  const fields = { name: "app", version: "1.2.3", license: "MIT", private: true };
  await Bun.write(join(cwd, "package.json"), JSON.stringify({ ...manifest, ...fields }));
  await Bun.write(join(cwd, "README.md"), "# app\n");
  return cwd;
});

/** That program in the npm format, as it is once installed. */
export const shippedPackages = once(async () =>
  nest(await build(await shippedProject(), "shipped.ts", "--format", "npm")),
);
