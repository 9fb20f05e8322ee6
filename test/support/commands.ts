import { defineCommand, routeAndRun } from "curtaincall";
import { invoke } from "curtaincall/testing";

/** A command called `app`. */
export function app(definition = {}) {
  return defineCommand({ meta: { name: "app" }, run() {}, ...definition });
}

export const words = (line) => (Array.isArray(line) ? line : line.split(" ").filter(Boolean));

/** The `args` that a command with these parsers gets from a command line. */
export async function parse(args, line, more = {}) {
  let got = null;
  await routeAndRun(
    app({
      args,
      ...more,
      run(context) {
        got = context.args;
      },
    }),
    words(line),
  );
  return got;
}

/** The error that a promise rejects with. */
export function failure(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`it succeeded, with ${Bun.inspect(value)}`)),
    (error) => error,
  );
}

/** The messages of all that is wrong with a command line. */
export async function problems(args, line, more) {
  return (await failure(parse(args, line, more))).issues.map(({ message }) => message);
}

/** Runs as `runMain` would, and adds the `args` and `sources` that `run` got to the result. */
export async function resolved(definition, line, options) {
  const got = {};
  const run = ({ args, sources }) => void Object.assign(got, { args, sources });
  return { ...(await invoke(app({ ...definition, run }), words(line), options)), ...got };
}
