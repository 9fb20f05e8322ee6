/** One command line to time. */
export interface Subject {
  readonly name: string;
  readonly argv: readonly string[];
  /** Runs it in a pseudo-terminal, whose output counts as stdout. */
  readonly atTerminal?: boolean;
  /** At a terminal, the clock stops when this question appears. `keys` then answers it. */
  readonly asks?: { readonly question: string; readonly keys: string };
  /** Whether a run did the work that is being compared. A run that did not stops the benchmark. */
  readonly isRight: (stdout: string, stderr: string, status: number) => boolean;
}

/** A subject's median and quartiles, in milliseconds. */
export interface Figures {
  readonly median: number;
  readonly low: number;
  readonly high: number;
}

/** The figures of subjects that were timed together, by name. */
export type Results = Map<string, Figures>;

const WARM_UP_ROUNDS = 2;
// With no home, no peer's shell reads a start-up file.
const env = { PATH: process.env.PATH, HOME: "/nonexistent", TERM: "xterm" };

function figuresOf(values: readonly number[]): Figures {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (part: number) => sorted[Math.round((sorted.length - 1) * part)] as number;
  return { low: at(0.25), median: at(0.5), high: at(0.75) };
}

interface Sample {
  readonly time: number;
  readonly stdout: string;
  readonly stderr: string;
  readonly status: number;
}

function inPipes({ argv }: Subject, cwd: string): Sample {
  const start = performance.now();
  const { stdout, stderr, exitCode } = Bun.spawnSync([...argv], { cwd, env });
  const time = performance.now() - start;
  return { time, stdout: `${stdout}`, stderr: `${stderr}`, status: exitCode };
}

async function inTerminal({ argv, asks }: Subject, cwd: string): Promise<Sample> {
  let stdout = "";
  const drained = Promise.withResolvers<unknown>();
  let askedAt: number | undefined;
  const data = (terminal: Bun.Terminal, bytes: Uint8Array) => {
    stdout += Buffer.from(bytes);
    if (!asks || askedAt || !stdout.includes(asks.question)) return;
    askedAt = performance.now();
    terminal.write(asks.keys);
  };
  const start = performance.now();
  const child = Bun.spawn([...argv], { cwd, env, terminal: { data, exit: drained.resolve } });
  const status = await child.exited;
  const time = (askedAt ?? performance.now()) - start;
  await drained.promise;
  child.terminal?.close();
  return { time, stdout, stderr: "", status };
}

/** Runs whole processes, in a new order each round: a heavy one slows whichever comes after it. */
export async function measure(
  subjects: readonly Subject[],
  rounds: number,
  cwd: string,
): Promise<Results> {
  const samples = subjects.map((subject) => ({ subject, times: [] as number[] }));
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    const rank = ({ name }: Subject) => Bun.hash.xxHash32(name, round);
    for (const { subject, times } of samples.toSorted(
      (a, b) => rank(a.subject) - rank(b.subject),
    )) {
      const run = subject.atTerminal ? inTerminal : inPipes;
      const { time, stdout, stderr, status } = await run(subject, cwd);
      if (round >= WARM_UP_ROUNDS) times.push(time);
      if (!subject.isRight(stdout, stderr, status)) {
        throw new Error(`${subject.name} gave a wrong result (${status}):\n${stdout}${stderr}`);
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
