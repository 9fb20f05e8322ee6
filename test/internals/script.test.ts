import { expect, test } from "bun:test";
import { join } from "node:path";
import { BUN, run, scratch } from "../support/processes.ts";
import { bare, sh } from "../support/scripts.ts";

// Each script first changes a behaviour that Bun does not document.

/** The limit ends a script that hangs. */
const runScript = async (source) =>
  run(await bare(source), { cwd: scratch(), timeout: 20_000, killSignal: "SIGKILL" });

test("a script waits for an awaited job, even if the engine's functions print in another way", async () => {
  const result = await runScript(`const { toString } = Function.prototype;
    Function.prototype.toString = function () { return toString.call(this).replace("native code", "built in"); };
    const job = ${sh("while [ ! -e go ]; do sleep 0.01; done")}.start();
    // This timer fires only while the await keeps the script alive.
    setTimeout(() => Bun.write("go", ""), 100).unref();
    (async () => console.log(await job.exited))();`);
  expect(result).toEqual({ status: 0, stdout: "0\n", stderr: "" });
});

test("a pipeline ends, even if a child inherits each pipe that is not closed on exec", async () => {
  const result = await runScript(`const fs = require("node:fs"), { spawn } = Bun;
    const pipes = () => fs.readdirSync("/proc/self/fd").map(Number).filter((fd) => {
      try {
        const [, flags] = /flags:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/fdinfo/" + fd, "utf8"));
        return fd > 2 && fs.fstatSync(fd).isFIFO() && !(parseInt(flags, 8) & 0o2000000);
      } catch { return false; }
    });
    Bun.spawn = (argv, options) => spawn(argv, { ...options, stdio: [...options.stdio, ...pipes()] });
    await $\`echo \${"a".repeat(5000)} | wc -c\`;`);
  expect(result).toEqual({ status: 0, stdout: "5001\n", stderr: "" });
});

test("a buffer is filled through a pipe that has the same number in the shell as in the script", async () => {
  // A descriptor that keeps its number is not copied, and so could keep its close-on-exec flag.
  const result = await runScript(`const { spawn } = Bun;
    Bun.spawn = (argv, options) => {
      const [fd] = argv.includes("exec") ? options.stdio.slice(3) : [];
      if (!fd) return spawn(argv, options);
      const stdio = Array.from({ length: fd + 1 }, (_, at) => (at < 3 ? options.stdio[at] : at === fd ? fd : "ignore"));
      return spawn(["bash", "-c", "echo filled >&" + fd], { ...options, stdio });
    };
    const buffer = Buffer.alloc(6);
    await $\`echo filled > \${buffer}\`;
    console.log(String(buffer));`);
  expect(result).toEqual({ status: 0, stdout: "filled\n", stderr: "" });
});

test("a job ends with its script and is heard, even if a stream has no unref", async () => {
  const result =
    await runScript(`const { Readable } = require("node:stream"), { fromWeb } = Readable;
    Readable.fromWeb = (stream) => fromWeb(stream.pipeThrough(new TransformStream()));
    const job = ${sh("trap 'echo ended; exit' TERM; echo ready; sleep 600 & wait")}.start();
    await job.waitFor({ output: "ready" });`);
  expect(result).toEqual({ status: 0, stdout: "ready\nended\n", stderr: "" });
});

/** Source text that has `bun exec` run this `sh` code in place of Bun's shell. Its text is in `$text`. */
function withExec(code) {
  const folder = scratch({
    bun: `#!/bin/sh\n[ "$3" = exec ] || exec "${BUN}" "$@"\ntext=$4; ${code}`,
  });
  return `process.execPath = "${join(folder, "bun")}";`;
}

/** A shell that splits variables, has other builtins, and words its errors in another way. */
const OTHER_SHELL = withExec('exec bash --norc -c "$text"');

test("a value stays one word, even if the shell splits variables", async () => {
  const result = await runScript(`${OTHER_SHELL} const value = "a  b; /* $HOME";
    await $\`printf '<%s>' $BASH_SUBSHELL \${value} "\${value}" '\${value}'; true\`;`);
  expect(result).toEqual({ status: 0, stdout: `<0>${"<a  b; /* $HOME>".repeat(3)}`, stderr: "" });
});

test("a builtin that the kit has never heard of is left to the shell", async () => {
  const result = await runScript(`${OTHER_SHELL} await $\`shopt -p nullglob\`.nothrow();`);
  expect(result).toEqual({ status: 0, stdout: "shopt -u nullglob\n", stderr: "" });
});

test.each([
  ["rewords its error for a missing program", OTHER_SHELL, "no-such-program: command not found"],
  ["has no exec", withExec("echo unknown command exec >&2; exit 1"), "unknown command exec"],
])("a command fails with Bun's own words, if Bun %s", async (_change, before, words) => {
  const { status, stderr } = await runScript(`${before} await $\`no-such-program\`.quiet();`);
  expect(status).toBeGreaterThan(0);
  expect(stderr).toContain("'no-such-program' exited with status");
  expect(stderr).toContain(words);
});

test("a syntax error fails its command, even if Bun's $ no longer parses at once", async () => {
  const { status, stderr } = await runScript("Bun.$ = () => {}; await $`echo a | | cat`;");
  expect(status).toBe(1);
  expect(stderr).toContain("'echo a | | cat' exited with status 1");
});
