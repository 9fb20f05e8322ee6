import { join } from "node:path";
import { $ } from "../src/script/index.ts";
import { repository } from "./install.ts";
import { type Bench, bun, row, table, US } from "./tables.ts";
import { writeTree } from "./trees.ts";

const TSC = join(repository, "node_modules/typescript/bin/tsc");

/** The work that 1,000 commands give the compiler, beside citty. The count is the same in every run. */
export async function types({ folder }: Bench): Promise<void> {
  table("1,000 commands", "Type instantiations");
  for (const kit of [US, "citty"]) {
    const project = join(folder, `${kit}-1000`);
    await writeTree(project, kit, 1000);
    const report =
      await $`${bun} ${TSC} -p ${project} --extendedDiagnostics --singleThreaded`.text();
    row(kit, Number(/Instantiations: +(\d+)/.exec(report)?.[1]).toLocaleString("en"));
  }
}
