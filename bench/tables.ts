import { type Figures, measure, type Results, type Subject } from "./measure.ts";

/** A command line, and the check of what it did. */
export type Case = Omit<Subject, "name">;

/** Where and how often programs are run. */
export interface Bench {
  readonly folder: string;
  readonly rounds: number;
}

export const US = "curtaincall";
export const bun = process.execPath;
export const GREETING = ["world", "--loud", "--times", "2"];

/** A command line that must succeed, and print `text`. */
export function printing(text: string, ...argv: string[]): Case {
  return { argv, isRight: (out, _, status) => status === 0 && out.includes(text) };
}

/** A command line that must greet as `GREETING` asks. */
export function greeting(...argv: string[]): Case {
  const expected = "HELLO WORLD!\nHELLO WORLD!\n";
  return {
    argv: [...argv, ...GREETING],
    isRight: (out, _, status) => status === 0 && out.replaceAll("\r", "") === expected,
  };
}

/** Times cases together, by name. */
export function time({ folder, rounds }: Bench, cases: Record<string, Case>): Promise<Results> {
  const subjects = Object.entries(cases).map(([name, each]) => ({ name, ...each }));
  return measure(subjects, Math.ceil(rounds), folder);
}

/** A subject's median, in milliseconds. */
export function median(results: Results, name: string): number {
  return (results.get(name) as Figures).median;
}

/** One subject's time as a multiple of another's, with its spread. */
export function ratio(results: Results, name: string, base: string): string {
  const { low, high } = results.get(name) as Figures;
  const unit = median(results, base);
  return `${(median(results, name) / unit).toFixed(2)} ±${((high - low) / 2 / unit).toFixed(2)}`;
}

/** Prints a row of a Markdown table. */
export function row(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

/** Starts a Markdown table. */
export function table(...headings: string[]): void {
  console.log();
  row(...headings);
  row(...headings.map(() => "---"));
}
