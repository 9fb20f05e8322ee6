/** One command line to time. */
export interface Subject {
  readonly name: string;
  readonly argv: readonly string[];
  /** Whether a run did the work that is being compared. A run that did not stops the benchmark. */
  readonly isRight: (stdout: string, stderr: string, status: number) => boolean;
}

/** A subject's median and quartiles, in milliseconds. */
export interface Figures {
  readonly median: number;
  readonly low: number;
  readonly high: number;
}

const WARM_UP_ROUNDS = 2;
const env = { PATH: process.env.PATH, HOME: process.env.HOME };

function figuresOf(values: readonly number[]): Figures {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (part: number) => sorted[Math.round((sorted.length - 1) * part)] as number;
  return { low: at(0.25), median: at(0.5), high: at(0.75) };
}

/** Runs whole processes, in a new order each round: a heavy one slows whichever comes after it. */
export function measure(
  subjects: readonly Subject[],
  rounds: number,
  cwd: string,
): Map<string, Figures> {
  const samples = subjects.map((subject) => ({ subject, times: [] as number[] }));
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    const rank = ({ name }: Subject) => Bun.hash.xxHash32(name, round);
    for (const { subject, times } of samples.toSorted(
      (a, b) => rank(a.subject) - rank(b.subject),
    )) {
      const start = performance.now();
      const { stdout, stderr, exitCode } = Bun.spawnSync([...subject.argv], { cwd, env });
      if (round >= WARM_UP_ROUNDS) times.push(performance.now() - start);
      if (!subject.isRight(`${stdout}`, `${stderr}`, exitCode)) {
        throw new Error(`${subject.name} gave a wrong result (${exitCode}):\n${stdout}${stderr}`);
      }
    }
  }
  return new Map(samples.map(({ subject, times }) => [subject.name, figuresOf(times)]));
}

/**
 * The median peak memory of a command, or NaN without GNU time. A child's own figure would be no
 * use: the kernel starts it from this process's peak.
 */
export function peakMemory(argv: readonly string[], cwd: string): number {
  const time = Bun.which("time");
  if (!time) return Number.NaN;
  const once = () =>
    Number(Bun.spawnSync([time, "-f", "%M", ...argv], { cwd, env }).stderr.toString());
  return figuresOf(Array.from({ length: 21 }, once)).median;
}
