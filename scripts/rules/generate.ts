import {
  type Command,
  type Release,
  type Script,
  SIGNALS,
  STARTS,
  type Statement,
  type Step,
  WATCHES,
} from "./statements.ts";

const DEEPEST = 3;

/** What may stand at a place in a script. */
interface Place {
  readonly depth: number;
  /** Whether there is a context with `defer` and `spawn`. */
  readonly hasContext: boolean;
  /** A signal would make the work of steps beside it unpredictable. */
  readonly maySignal: boolean;
}

/** Makes random scripts. */
export class Generator {
  private readonly random: () => number;
  private ids = 0;

  constructor(random: () => number) {
    this.random = random;
  }

  script(): Script {
    const hasRunMain = this.chance(0.5);
    const place = { depth: 0, hasContext: hasRunMain, maySignal: true };
    return { hasRunMain, body: [...this.releases(place), this.step(place), ...this.body(place)] };
  }

  private chance(probability: number): boolean {
    return this.random() < probability;
  }

  private pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.random() * items.length)] as T;
  }

  private id(): string {
    return `n${++this.ids}x`;
  }

  private status(): number {
    return this.pick([3, 4, 5, 6]);
  }

  private command({ hasContext }: Place, failureRate = 0.12): Command {
    const start = this.pick(STARTS.filter((each) => hasContext || each !== "spawn"));
    const status = this.chance(failureRate) ? this.status() : 0;
    return { kind: "command", id: this.id(), start, status };
  }

  private releases({ hasContext }: Place): Release[] {
    const kinds = ["defer", "rollback", "rollbackCommand"] as const;
    return kinds.flatMap((kind) => (hasContext && this.chance(0.3) ? { kind, id: this.id() } : []));
  }

  private body(place: Place): Statement[] {
    const body = Array.from({ length: this.pick([1, 2, 3]) }, () => [
      ...(this.chance(0.3) ? this.releases(place) : []),
      this.statement(place),
    ]).flat();
    return this.chance(0.1) ? [...body, this.job("whileBlocked")] : body;
  }

  private job(crashes: Extract<Statement, { kind: "job" }>["crashes"]): Statement {
    return {
      kind: "job",
      id: this.id(),
      watch: this.pick(WATCHES),
      crashes,
      status: this.status(),
    };
  }

  private inside(place: Place): Place {
    return { ...place, depth: place.depth + 1, hasContext: true };
  }

  private step(place: Place, mayRetry = true): Step {
    const inner = this.inside(place);
    const retry = mayRetry && this.chance(0.3) ? 1 : 0;
    if (mayRetry && this.chance(0.08)) return { ...this.hangingStep(place), retry, timesOut: true };
    const flaky = retry > 0 ? [{ ...this.command(inner, 1), passesAt: 2 }] : [];
    const body = [...this.releases(inner), ...flaky, ...this.body(inner)];
    return { kind: "step", id: this.id(), body, retry, timesOut: false };
  }

  private hangingStep(place: Place): Step {
    const last = { ...this.command(place, 0), start: "program" } as const;
    const hang: Statement = this.chance(0.5)
      ? { kind: "hang" }
      : { kind: "finally", body: { kind: "hang" }, last };
    const body = [...this.releases(this.inside(place)), hang];
    return { kind: "step", id: this.id(), body, retry: 0, timesOut: false };
  }

  private parallel(place: Place): Statement {
    if (this.chance(0.5))
      return {
        kind: "parallel",
        mode: "race",
        steps: [this.hangingStep(place), this.step(place, false)],
      };
    const steps = [1, 2].map(() => this.step({ ...place, maySignal: false }, false));
    return { kind: "parallel", mode: "keepGoing", steps };
  }

  private statement(place: Place): Statement {
    const signal = this.pick(Object.keys(SIGNALS) as (keyof typeof SIGNALS)[]);
    const simple: (() => Statement)[] = [
      () => this.command(place),
      () => this.command(place),
      () => ({ kind: "block" }),
      () => ({ kind: "lines", status: this.chance(0.3) ? this.status() : 0 }),
      () => this.job(this.pick(["never", "never", "caught", "whileWaiting"] as const)),
      () => ({ kind: "catch", body: this.command(place, 0.7) }),
    ];
    const nested: (() => Statement)[] = [
      () => this.step(place),
      () => this.parallel(place),
      () => ({ kind: "catch", body: this.step(place) }),
      () => ({
        kind: "finally",
        body: this.statement({ ...place, depth: place.depth + 1 }),
        last: { ...this.command(place, 0), start: "program" },
      }),
    ];
    if (place.maySignal && this.chance(0.1))
      return { kind: "signal", signal, next: this.command(place, 0) };
    return this.pick(place.depth < DEEPEST ? [...simple, ...nested] : simple)();
  }
}
