import { type Bench, bun, type Case, median, ratio, row, table, time, US } from "./tables.ts";

const LINES = 500_000;

/** A program whose two children print into a real pipe. Every line must arrive, with its prefix. */
function logging(name: string): Case {
  const count = `"$0" scripts/prefix-${name}.ts ${LINES} | grep -c '^\\[[ab]\\] line'`;
  return { argv: ["sh", "-c", count, bun], isRight: (out) => Number(out) === 2 * LINES };
}

/** The prefixes of `parallel` beside those of concurrently's library, both on Bun. */
export async function prefix(bench: Bench): Promise<void> {
  const results = await time(
    { ...bench, rounds: bench.rounds / 10 },
    { [US]: logging(US), concurrently: logging("concurrently") },
  );
  const milliseconds = (name: string) => `${median(results, name).toFixed(0)} ms`;
  table("Prefixed output", US, "concurrently", "Ratio");
  row(
    `Two children print ${LINES.toLocaleString("en")} lines each, into a pipe`,
    milliseconds(US),
    milliseconds("concurrently"),
    ratio(results, US, "concurrently"),
  );
}
