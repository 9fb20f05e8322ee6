/** One command line to time. */
export interface Subject {
  readonly name: string;
  readonly argv: readonly string[];
  /** Whether a run did the work that is being compared. A run that did not stops the benchmark. */
  readonly isRight: (stdout: string, stderr: string, status: number) => boolean;
}

/** A subject's median and quartiles, in milliseconds, and its median peak memory in MB. */
export interface Figures {
  readonly median: number;
  readonly low: number;
  readonly high: number;
  readonly memory: number;
}

const WARM_UP_ROUNDS = 2;

function quantile(values: readonly number[], part: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * part + 0.5)] as number;
}

/** Runs whole processes, interleaved, starting each round one subject further on. */
export function measure(
  subjects: readonly Subject[],
  rounds: number,
  cwd: string,
): Map<string, Figures> {
  const samples = subjects.map((subject) => ({
    subject,
    times: [] as number[],
    peaks: [] as number[],
  }));
  const env = { PATH: process.env.PATH, HOME: process.env.HOME };
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    const first = round % samples.length;
    for (const { subject, times, peaks } of [...samples.slice(first), ...samples.slice(0, first)]) {
      const start = performance.now();
      const { stdout, stderr, exitCode, resourceUsage } = Bun.spawnSync([...subject.argv], {
        cwd,
        env,
      });
      const time = performance.now() - start;
      if (!subject.isRight(`${stdout}`, `${stderr}`, exitCode)) {
        throw new Error(`${subject.name} gave a wrong result (${exitCode}):\n${stdout}${stderr}`);
      }
      if (round < WARM_UP_ROUNDS) continue;
      times.push(time);
      peaks.push(resourceUsage.maxRSS / 2 ** 20);
    }
  }
  return new Map(
    samples.map(({ subject, times, peaks }) => {
      const [low, median, high] = [0.25, 0.5, 0.75].map((part) => quantile(times, part));
      return [subject.name, { low, median, high, memory: quantile(peaks, 0.5) } as Figures];
    }),
  );
}
