import { join } from "node:path";
import { guardsOf, readOr, start, until } from "./processes.ts";
import { command } from "./programs.ts";
import { as, USERS } from "./users.ts";

/** Each user, with a signal that the program handles and one that only its guard can. */
export const ENDINGS = USERS.flatMap((user) => [
  [user, "SIGTERM"],
  [user, "SIGKILL"],
]);

/** Runs until "ready", ends the program by `signal`, and waits for its guard. */
export async function endBy(user, signal, fields, { before, files, prefix = [] } = {}) {
  const program = await command(fields, { before, options: "{ shutdown: { grace: 0 } }" });
  const { argv, ...options } = as(user, program, files);
  const it = start([...prefix, ...argv], options);
  await it.seen("ready");
  it.child.kill(signal);
  const status = await it.child.exited;
  await until(() => guardsOf(it.child.pid).length === 0);
  const { cwd } = options;
  return { status, ...it.text, cwd, read: (name) => readOr(join(cwd, name)) };
}
