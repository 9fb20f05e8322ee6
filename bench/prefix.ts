import { type Bench, bun, type Case, median, ratio, row, table, time, US } from "./tables.ts";

const LINES = 500_000;
/** What each line looks like, as a format of `seq`. */
const FORMATS = {
  Short: "%.0f",
  Usual: "line %.0f of a build log, about as long as most",
  Coloured: "\x1b[32mline %.0f\x1b[39m of a build log, about as long as most",
};

/** A program whose two children print into a real pipe. Every line must arrive. */
function logging(name: string, format: string): Case {
  const count = `"$0" scripts/prefix-${name}.ts ${LINES} "$1" | wc -l`;
  // concurrently adds lines of its own, and breaks a line where the two children take turns.
  const slack = name === US ? 0 : LINES / 100;
  return {
    argv: ["sh", "-c", count, bun, format],
    isRight: (out) => Math.abs(Number(out) - 2 * LINES) <= slack,
  };
}

/** The prefixes of `parallel` beside those of concurrently's library, both on Bun. */
export async function prefix(bench: Bench): Promise<void> {
  table(`Two children print ${LINES.toLocaleString("en")} lines each`, US, "concurrently", "Ratio");
  for (const [label, format] of Object.entries(FORMATS)) {
    const results = await time(
      { ...bench, rounds: bench.rounds / 10 },
      { [US]: logging(US, format), concurrently: logging("concurrently", format) },
    );
    const times = [US, "concurrently"].map((name) => `${median(results, name).toFixed(0)} ms`);
    row(`${label} lines`, ...times, ratio(results, US, "concurrently"));
  }
}
