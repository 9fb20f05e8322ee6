import { type Bench, bun, printing, ratio, row, table, time } from "./tables.ts";

/** A result of 20,000 rows, beside `console.table`. */
export async function results(bench: Bench): Promise<void> {
  table("A table of 20,000 rows", "To `console.table`");
  for (const atTerminal of [false, true]) {
    const listing = (file: string) => ({ ...printing("package-19999", bun, file), atTerminal });
    const cases = { it: listing("programs/table.ts"), base: listing("programs/table-console.ts") };
    const times = await time({ ...bench, rounds: bench.rounds / 5 }, cases);
    row(atTerminal ? "At a terminal" : "In a pipe", ratio(times, "it", "base"));
  }
}
