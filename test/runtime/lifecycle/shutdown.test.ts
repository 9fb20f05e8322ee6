import { expect, test } from "bun:test";
import { run } from "../../support/processes.ts";
import { command } from "../../support/programs.ts";

test.each([
  [
    "a message that throws",
    "",
    "messages: { gaveUpOn() { throw 1; }, waitingFor() { throw 1; } }",
    "process.kill(process.pid); return new Promise(() => {});",
    143,
  ],
  ["a broken console", "console.warn = console.error = () => { throw 1; };", "", "throw 1;", 1],
  ["a broken built-in", "", "", "Array.prototype.toReversed = undefined;", 1],
  [
    "an error whose getters throw",
    "",
    "",
    'throw Object.defineProperty(new Error("x"), "code", { get() { throw 1; } });',
    1,
  ],
])("%s does not hang the shutdown", async (_what, before, options, body, status) => {
  const argv = await command(
    `shutdown: { grace: 0, timeout: 10 }, run({ defer }) { if (${status} === 143) defer(() => new Promise(() => {})); ${body} }`,
    { before, options: `{ ${options} }` },
  );
  expect((await run(argv, { timeout: 20_000, killSignal: "SIGKILL" })).status).toBe(status);
});
