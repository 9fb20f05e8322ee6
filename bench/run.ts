import { cpus } from "node:os";
import { resolve } from "node:path";
import { defineCommand, parseAsEnum, parseAsInteger, parseAsPath, runMain } from "../src/index.ts";
import { besideBaseline } from "./baseline.ts";
import { built } from "./built.ts";
import { install } from "./install.ts";
import { mcp } from "./mcp.ts";
import { peers, scaling } from "./peers.ts";
import { prefix } from "./prefix.ts";
import { realPrograms } from "./programs.ts";
import { questions } from "./questions.ts";
import { results } from "./results.ts";
import { cancel, children, scripts } from "./scripts.ts";
import { types } from "./types.ts";

const SECTIONS = {
  programs: realPrograms,
  built,
  questions,
  results,
  scripts,
  prefix,
  mcp,
  peers,
  scaling,
  types,
  children,
  cancel,
};
const NAMES = Object.keys(SECTIONS) as (keyof typeof SECTIONS)[];

await runMain(
  defineCommand({
    meta: { name: "bench", description: "Time the packed kit beside its peers" },
    args: {
      sections: parseAsEnum(NAMES).positional().variadic().withDefault(NAMES),
      rounds: parseAsInteger.withRange(1).withDefault(200).withDescription("Runs of each program"),
      baseline: parseAsPath({ mustExist: true }).withDescription(
        "Only compare with this tarball of the kit",
      ),
    },
    async run({ args, tempDir }) {
      const folder = await tempDir();
      await install(folder);
      console.log(
        `Bun ${Bun.version}, ${process.platform}, ${cpus().length} x ${cpus()[0]?.model}`,
      );
      const bench = { folder, rounds: args.rounds };
      if (args.baseline) return besideBaseline(bench, resolve(args.baseline));
      for (const name of args.sections) await SECTIONS[name](bench);
    },
  }),
);
