import { join } from "node:path";
import { $ } from "../src/script/index.ts";
import { build } from "./built.ts";
import { type Bench, bun, type Case, printing, ratio, row, table, time } from "./tables.ts";

const PEER = "programs/extras-cac.ts";
const PROGRAMS = {
  "`withPrompt`": "programs/asks.ts",
  "`text` from `curtaincall/prompts`": "programs/asks-text.ts",
};

function asking(file: string): Case {
  const asks = { question: "Name?", keys: "world\r" };
  return { ...printing("Hello world!", bun, file), atTerminal: true, asks };
}

/** The wait from a program's start to its first question, beside cac with clack and picocolors. */
export async function questions(bench: Bench): Promise<void> {
  const { folder } = bench;
  await $`${bun} build ${PEER} --target=bun --minify --bytecode --outdir peer`.cwd(folder).quiet();
  table("The first question", "Installed, to the peer installed", "A bundle, to the peer's bundle");
  for (const [label, file] of Object.entries(PROGRAMS)) {
    const results = await time(bench, {
      installed: asking(file),
      peer: asking(PEER),
      bundle: asking(join(await build(folder, file, "bundle"), "bundle/app.js")),
      peerBundle: asking("peer/extras-cac.js"),
    });
    row(label, ratio(results, "installed", "peer"), ratio(results, "bundle", "peerBundle"));
  }
}
