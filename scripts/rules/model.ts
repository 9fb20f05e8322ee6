import { type Command, type Script, SIGNALS, type Statement, type Step } from "./statements.ts";

/** What a script must do. */
export interface Prediction {
  /** The statuses that it may end with. Steps that fail side by side give several. */
  statuses: readonly number[];
  /** The ids that commands and releases log, in any order. */
  readonly logged: string[];
  /** The ids of the steps that show a tick. */
  readonly ticked: string[];
  /** The ids of commands in `finally` that a warning must name as skipped. */
  readonly skipped: string[];
  /** Whether any work is cancelled. If none is, there must be no warning. */
  cancels: boolean;
}

/** Why a statement did not succeed. */
interface Failure {
  readonly statuses: readonly number[];
}

/** An attempt of a step, or the run. */
interface Owner {
  readonly attempt: number;
  readonly deferred: string[];
  readonly rollbacks: string[];
  /** Set once it is cancelled, or its job has failed. No more commands start in it. */
  abort?: Failure;
}

const TIMEOUT: Failure = { statuses: [1] };

class Model {
  readonly prediction: Prediction = {
    statuses: [0],
    logged: [],
    ticked: [],
    skipped: [],
    cancels: false,
  };
  signal: Failure | undefined;

  /** Runs the body of an attempt or of the run, and releases what it has registered. */
  own(body: readonly Statement[], attempt: number, parent?: Owner): Failure | undefined {
    const owner: Owner = { attempt, deferred: [], rollbacks: [] };
    let failure: Failure | undefined;
    for (const statement of body) failure ??= this.run(statement, owner);
    failure = this.signal ?? owner.abort ?? failure;
    this.prediction.logged.push(...owner.deferred, ...(failure ? owner.rollbacks : []));
    if (!failure) parent?.rollbacks.push(...owner.rollbacks);
    return failure;
  }

  private abort(owner: Owner, failure: Failure): Failure {
    this.prediction.cancels = true;
    owner.abort = failure;
    return failure;
  }

  private command({ id, status, passesAt = Infinity }: Command, owner: Owner): Failure | undefined {
    const refusal = this.signal ?? owner.abort;
    if (refusal) {
      if (!this.signal) this.prediction.skipped.push(id);
      return refusal;
    }
    this.prediction.logged.push(id);
    return status && owner.attempt < passesAt ? { statuses: [status] } : undefined;
  }

  private step({ id, body, retry }: Step, parent: Owner): Failure | undefined {
    for (let attempt = 1; ; attempt++) {
      const failure = this.own(body, attempt, parent);
      if (!failure) this.prediction.ticked.push(id);
      if (!failure || this.signal || attempt > retry) return failure;
    }
  }

  private run(statement: Statement, owner: Owner): Failure | undefined {
    switch (statement.kind) {
      case "command":
        return this.command(statement, owner);
      case "defer":
        return void owner.deferred.push(statement.id);
      case "rollback":
      case "rollbackCommand":
        return void owner.rollbacks.push(statement.id);
      case "step":
        return this.step(statement, owner);
      case "block":
        return undefined;
      case "hang":
        return this.abort(owner, TIMEOUT);
      case "lines":
        return statement.status ? { statuses: [statement.status] } : undefined;
      case "job":
        return statement.crashes.startsWith("while")
          ? this.abort(owner, { statuses: [statement.status] })
          : undefined;
      case "signal":
        this.signal = this.abort(owner, { statuses: [SIGNALS[statement.signal]] });
        return this.signal;
      case "catch":
        this.run(statement.body, owner);
        return this.signal;
      case "finally": {
        const failure = this.run(statement.body, owner);
        return this.command(statement.last, owner) ?? failure;
      }
      case "parallel": {
        const { mode, steps } = statement;
        // In a race, the steps that hang are cancelled after the last step has decided it.
        const failures = steps.toReversed().map((step) => this.step(step, owner));
        const statuses = failures.flatMap((failure) => failure?.statuses ?? []);
        if (mode === "race") return failures[0];
        return statuses.length > 0 ? { statuses } : undefined;
      }
    }
  }
}

/** What the rules of the manual say that a script does. */
export function predict({ body }: Script): Prediction {
  const model = new Model();
  model.prediction.statuses = model.own(body, 1)?.statuses ?? [0];
  return model.prediction;
}
