import { describe, expect, spyOn, test } from "bun:test";
import { CancelledError, CliError, UsageError } from "../../../src/errors.ts";
import { Ending, SAME_KEY_PRESS_MS } from "../../../src/runtime/lifecycle/ending.ts";
import { exitError } from "../../../src/runtime/lifecycle/outcome.ts";

const THROWN = new CliError("thrown", { exitCode: 3 });
const CRASH = new CliError("crash", { exitCode: 4 });

const signal = (name) => (ending) => ending.record({ kind: "signal", signal: name });
const exit = (code) => (ending) => ending.record({ kind: "exit", code });
const enter = (phase) => (ending) => {
  ending.phase = phase;
};

/** All that can happen to an `Ending`. `shutdown.ts` sets the last two phases itself. */
const EVENTS = {
  return: (ending) => ending.settle(),
  throw: (ending) => ending.settle({ kind: "error", error: THROWN }),
  crash: (ending) => ending.record({ kind: "error", error: CRASH }),
  SIGINT: signal("SIGINT"),
  SIGTERM: signal("SIGTERM"),
  SIGPIPE: signal("SIGPIPE"),
  exit0: exit(0),
  exit5: exit(5),
  cleaning: (ending) => {
    ending.phase = "cleaning";
    ending.isWorkDone = !ending.hasFailed(0);
  },
  reporting: enter("reporting"),
};

function after(events) {
  const ending = new Ending();
  for (const event of events.split(" ").filter(Boolean)) EVENTS[event](ending);
  return ending;
}

test.each([
  ["", "running", "success", 0, []],
  ["return", "settling", "success", 0, []],
  ["throw", "settling", "error", 3, [THROWN]],
  ["crash", "unwinding", "error", 4, [CRASH]],
  ["crash crash", "unwinding", "error", 4, [CRASH]],
  ["exit5 exit0", "unwinding", "exit", 5, []],
  ["exit0 exit5", "unwinding", "exit", 0, []],
  ["exit0 crash", "unwinding", "exit", 4, [CRASH]],
  ["exit5 crash", "unwinding", "exit", 5, [CRASH]],
  ["SIGTERM SIGINT throw", "unwinding", "signal", 143, []],
  ["crash SIGINT", "unwinding", "error", 130, [CRASH]],
  ["return crash", "unwinding", "error", 4, [CRASH]],
  ["return SIGPIPE", "unwinding", "signal", 141, []],
  ["throw SIGINT", "unwinding", "signal", 130, []],
  ["throw SIGPIPE", "settling", "error", 3, [THROWN]],
  ["throw crash", "settling", "error", 3, [THROWN, CRASH]],
  ["return cleaning crash", "cleaning", "success", 4, [CRASH]],
  ["return cleaning SIGTERM", "cleaning", "success", 143, []],
  ["return cleaning exit5", "cleaning", "success", 5, []],
  ["throw cleaning exit0", "cleaning", "error", 3, [THROWN]],
  ["throw cleaning reporting exit0", "reporting", "error", 0, [THROWN]],
  ["throw cleaning crash reporting exit0", "reporting", "error", 4, [THROWN, CRASH]],
  ["SIGINT cleaning reporting exit0", "reporting", "signal", 130, []],
])(
  "after '%s' it is %s, with the outcome %s and status %d",
  (events, phase, kind, status, failures) => {
    const ending = after(events);
    expect([ending.phase, ending.outcome.kind, ending.status(0)]).toEqual([phase, kind, status]);
    expect(ending.failures).toEqual(failures);
  },
);

test("the program's own status counts only if nothing else decides", () => {
  const statuses = ["return", "throw", "exit0", "SIGINT"].map((events) => after(events).status(7));
  expect(statuses).toEqual([7, 3, 0, 130]);
});

test("a usage error has the status that the program chose", () => {
  const ending = new Ending();
  ending.settle({ kind: "error", error: new UsageError("no") });
  expect([ending.status(0), ending.status(0, 64)]).toEqual([2, 64]);
});

test.each([
  ["return", 0, false],
  ["return", 1, true],
  ["exit0", 1, false],
  ["exit5", 0, true],
  ["SIGPIPE", 0, true],
  ["return SIGINT cleaning", 0, true],
  ["return cleaning SIGINT crash exit5", 1, false],
  ["throw cleaning reporting exit0", 0, true],
])(
  "after '%s', with an own status of %d, whether the work has failed is %p",
  (events, own, hasFailed) => {
    expect(after(events).hasFailed(own)).toBe(hasFailed);
  },
);

test("the abort signal fires with the ending's reason, whenever it was asked for", () => {
  const ending = new Ending();
  const early = ending.abortSignal();
  expect(early.aborted).toBe(false);
  EVENTS.crash(ending);
  ending.abort();
  expect(early.reason).toBe(CRASH);
  expect(after("return cleaning crash").abortSignal().aborted).toBe(false);
  expect(after("return cleaning SIGTERM").abortSignal().reason.exitCode).toBe(143);
  expect(after("exit5").abortSignal().reason).toMatchObject({ code: "EXIT", exitCode: 5 });
});

test("an abort, an exit and a closed prompt are effects of an ending, and other errors are not", () => {
  const ending = after("crash");
  const { reason } = ending.abortSignal();
  const aborted = new DOMException("aborted", "AbortError");
  const wrappedExit = new Error("wrapped", { cause: exitError(1) });
  const errors = [reason, aborted, new CancelledError(), wrappedExit, THROWN, undefined];
  expect(errors.map((each) => ending.hasCaused(each))).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
  expect(errors.filter((each) => after("").hasCaused(each))).toEqual([wrappedExit]);
});

test("a signal counts as a second key press only a while after the first", () => {
  using clock = spyOn(performance, "now");
  const ending = new Ending();
  const isRepeatAt = (time) => clock.mockReturnValue(time) && ending.isRepeatedSignal();
  const times = [0, SAME_KEY_PRESS_MS, SAME_KEY_PRESS_MS + 1].map((time) => 5000 + time);
  expect(times.map(isRepeatAt)).toEqual([false, false, true]);
});

describe("in every order of up to five events", () => {
  const PHASES = ["running", "settling", "unwinding", "cleaning", "reporting"];
  const MAY_ENTER = { cleaning: ["settling", "unwinding"], reporting: ["cleaning"] };
  const stateOf = (ending) => ({
    ...ending,
    failures: [...ending.failures],
    status: ending.status(0),
    hasFailed: ending.hasFailed(0),
  });

  /** Each transition, with the events that led to it. */
  function* transitions(history = []) {
    const from = stateOf(after(history.join(" ")));
    for (const event of Object.keys(EVENTS)) {
      if (MAY_ENTER[event]?.includes(from.phase) === false) continue;
      const events = [...history, event];
      yield { events: events.join(" "), event, from, to: stateOf(after(events.join(" "))) };
      if (events.length < 5) yield* transitions(events);
    }
  }

  const all = [...transitions()];
  const isCleaning = ({ phase }) => PHASES.indexOf(phase) >= PHASES.indexOf("cleaning");

  test.each([
    [
      "the phase never goes back",
      () => true,
      ({ from, to }) => PHASES.indexOf(to.phase) >= PHASES.indexOf(from.phase),
    ],
    [
      "the first signal decides the status",
      ({ from }) => from.signal,
      ({ from, to }) => to.status === from.status,
    ],
    [
      "a request to stop is never lost",
      ({ event }) => /SIG(INT|TERM)/.test(event),
      ({ to }) => to.status > 128,
    ],
    [
      "a crash is never lost",
      ({ event }) => event === "crash",
      ({ to }) => to.failures.includes(CRASH),
    ],
    [
      "a closed pipe never hides a failure",
      ({ event, from }) => event === "SIGPIPE" && from.status !== 0,
      ({ from, to }) => to.status === from.status,
    ],
    [
      "only an exit while reporting turns a failure into status 0",
      ({ from, to }) => from.status !== 0 && to.status === 0,
      ({ event, from }) => event === "exit0" && from.phase === "reporting",
    ],
    [
      "a clean run has status 0",
      ({ to }) => to.isClean,
      ({ to }) => to.status === 0 && !to.hasFailed,
    ],
    [
      "cleanup changes neither the outcome nor whether the work has failed",
      ({ from }) => isCleaning(from),
      ({ from, to }) => Bun.deepEquals(to.outcome, from.outcome) && to.hasFailed === from.hasFailed,
    ],
    [
      "a run whose work has failed says so in its status, until it reports",
      ({ to }) => to.hasFailed && to.phase !== "reporting",
      ({ to }) => to.status !== 0,
    ],
  ])("%s", (_law, applies, holds) => {
    const cases = all.filter(applies);
    expect(cases.length).toBeGreaterThan(0);
    expect(cases.find((each) => !holds(each))?.events).toBeUndefined();
  });
});
