import { describe, expect, test } from "bun:test";
import { spawnTerminal } from "curtaincall/testing";
import { packedFolder } from "../../support/packed.ts";
import { BUN, must, run } from "../../support/processes.ts";
import { program } from "../../support/programs.ts";

const IMPORTS = `import { parallel, step } from "curtaincall/script";
  import { spinner } from "curtaincall/prompts"; import { invoke } from "curtaincall/testing";
  const app = (run, more) => defineCommand({ meta: { name: "app" }, run, ...more });`;
const script = (source) => program(`${IMPORTS}\n${source}`);

test("steps, spinners and invoke share one wrapper, however often they come and go", async () => {
  await using terminal = spawnTerminal(
    await script(`const seen = new Set();
      for (let n = 0; n < 20; n++) await step("s", () => parallel({ async a() { await invoke(app(() => {})); seen.add(console.log); } }));
      console.log("wrappers:", "" + seen.size);`),
  );
  expect(await terminal.waitFor(/wrappers: \d+\n/)).toBe("wrappers: 1\n");
});

test("a spinner puts back what it wrapped, and leaves a wrapper that came later", async () => {
  await using terminal = spawnTerminal(
    await script(`const { warn, log } = console; const { spawn } = Bun; const work = spinner(); work.start();
      const below = console.log; const mine = (text) => below("<" + text + ">"); console.log = mine; work.stop();
      console.log([console.warn === warn, Bun.spawn === spawn, console.log === mine, below !== log].join());`),
  );
  expect(await terminal.waitFor(/<.*>/)).toBe("<true,true,true,true>");
});

test.each([
  ["before", "wrap(); await parallel({ a: () => console.log('x') });", "<[a] x>\n"],
  [
    "between",
    "await parallel({ a() {} }); wrap(); await parallel({ a: () => console.log('x') });",
    "<[a] x>\n",
  ],
  ["inside", "await parallel({ a() { wrap(); console.log('x'); } });", "[a] <x>\n"],
])("a wrapper that is added %s parallel steps sees a line once", async (_when, source, line) => {
  const wrap =
    'const wrap = () => { const { log } = console; console.log = (text) => log("<" + text + ">"); };';
  expect(await must(await script(wrap + source))).toBe(line);
});

test("the stages have a fixed order: prefix, capture, --json", async () => {
  const source = `const steps = () => parallel({ a: () => console.log("x") }).then(() => 1);
    const inside = await parallel({ outer: () => invoke(app(steps, { output: true }), ["--json"]) });
    console.log(JSON.stringify([inside.outer.stdout, inside.outer.stderr.split("\\n")[1]]));`;
  expect(JSON.parse(await must(await script(source)))).toEqual(["1\n", "[a] x"]);
});

test("invoke captures under any spy, and after it is restored", async () => {
  const cwd = await packedFolder({
    "a.test.ts": `import { expect, spyOn, test } from "bun:test"; import { defineCommand } from "curtaincall"; ${IMPORTS}
      const captured = async () => expect((await invoke(app(() => console.log("hi")))).stdout).toBe("hi\\n");
      test.each([true, false, true, false])("a spy that is silent: %p", async (isSilent) => {
        const spy = spyOn(console, "log");
        if (isSilent) spy.mockImplementation(() => {});
        await captured();
        expect(spy.mock.calls).toEqual([["hi"]]);
        spy.mockRestore();
        await captured();
      });`,
  });
  const { stdout, stderr } = await run([BUN, "test", "./a.test.ts"], { cwd });
  expect(stderr).toContain(" 4 pass\n 0 fail");
  expect(stdout).not.toContain("hi");
});

describe.each([[{}], [{ BUN_JSC_useJIT: "0" }]])("with the variables %j", (env) => {
  test("runs that overlap each print their result, and the last gives stdout back", async () => {
    const argv =
      await script(`const [one, two] = [Promise.withResolvers(), Promise.withResolvers()];
      const json = (run) => routeAndRun(app(run, { output: true }), ["--json"]);
      const first = json(() => one.promise.then(() => "first"));
      const second = json(() => two.promise.then(() => { console.log("log"); process.stdout.write("write\\n"); return "second"; }));
      await routeAndRun(app(() => "plain", { output: true }), []);
      one.resolve(); await first; two.resolve(); await second;
      console.log("after"); process.stdout.write("and after\\n");`);
    expect(await run(argv, { env })).toEqual({
      status: 0,
      stdout: 'plain\n"first"\n"second"\nafter\nand after\n',
      stderr: "log\nwrite\n",
    });
  });

  test.each(["runMain(outer, { argv: ['--json'] })", "routeAndRun(outer, ['--json'])"])(
    "a run inside %s adds nothing to its result",
    async (call) => {
      const argv = await script(`const inner = app(() => "inner", { output: true });
        const outer = app(async () => { await routeAndRun(inner, ["--json"]); console.log("log"); return "outer"; }, { output: true });
        await ${call};`);
      expect(await run(argv, { env })).toEqual({
        status: 0,
        stdout: '"outer"\n',
        stderr: '"inner"\nlog\n',
      });
    },
  );

  test("a run that fails gives stdout back", async () => {
    const argv = await script(
      `await routeAndRun(app(() => { throw 1; }, { output: true }), ["--json"]).catch(() => console.log("after"));`,
    );
    expect(await must(argv, { env })).toBe("after\n");
  });
});

test("runs that overlap each keep their own flags", async () => {
  const argv = await script(`import { colors } from "curtaincall/colors";
    const paint = app(async () => { await Bun.sleep(1); console.log(colors.red("x")); });
    await Promise.all([routeAndRun(paint, []), routeAndRun(paint, ["--no-color"])]);`);
  expect(await must(argv, { env: { FORCE_COLOR: "1" } })).toBe("\x1b[31mx\x1b[39m\nx\n");
});
