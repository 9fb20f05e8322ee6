import { describe, expect, test } from "bun:test";
import { start } from "../support/processes.ts";
import { program, WAIT } from "../support/programs.ts";

const SCRIPT = 'import { $, step } from "curtaincall/script";';

/** A Bun that installs its handler for SIGTERM only once. A hidden listener keeps it from doing so again. */
const INSTALLS_ONCE = `const hidden = () => {};
  const [listeners, target] = [process.listeners.bind(process), process];
  process.on("SIGTERM", hidden);
  target.listeners = (event) => listeners(event).filter((it) => it !== hidden);
  target.listenerCount = (event) => target.listeners(event).length;`;

/** Wraps one function of the C library, as the kit opens it. */
const replacing = (name, wrap) => `{ const { dlopen } = Bun.FFI; Bun.FFI.dlopen = (...args) => {
  const { symbols } = dlopen(...args);
  return { symbols: symbols?.${name} ? { ...symbols, ${name}: (${wrap})(symbols.${name}) } : symbols };
}; }`;

async function terminate(source) {
  const it = start(await program(`${SCRIPT} ${source}`));
  await it.seen("ready");
  it.child.kill("SIGTERM");
  return it.result;
}

describe.each([
  ["installs its handler only once", INSTALLS_ONCE],
  ["may not map executable memory", replacing("mprotect", "() => () => -1")],
  ["may not call sigaction", replacing("sigaction", "() => () => -1")],
])("in a Bun that %s, SIGTERM after a command", (_how, before) => {
  test("still cleans up a step", async () => {
    const { status, stdout } = await terminate(`${before} await $\`sleep 0\`;
      await step("Work", async ({ defer }) => { defer(() => console.log("cleaned")); ${WAIT} });`);
    expect([status, stdout]).toEqual([143, "cleaned\n"]);
  });

  test("still reaches a listener that the script adds later", async () => {
    const { status, stdout } = await terminate(`${before} await $\`sleep 0\`;
      await new Promise((resolve) => setTimeout(() => setImmediate(resolve), 1));
      process.on("SIGTERM", () => { console.log("heard"); process.exit(4); }); ${WAIT}`);
    expect([status, stdout]).toEqual([4, "heard\n"]);
  });
});
