import { describe, expect, test } from "bun:test";
import { chmodSync, cpSync, linkSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { nodes, runtimes, TARGET } from "../../support/built.ts";
import { cleanEnv, must, readOr, run, scratch, start, until } from "../../support/processes.ts";
import { as, USERS } from "../../support/users.ts";
import { shippedPackages } from "./shipped.ts";

const { launcher, executable } = await shippedPackages();
const node = (await nodes()).old;
const PLATFORM = `app-${TARGET}`;

/** A copy of the launcher, with these files in the platform package's folder. */
function installWith(files) {
  const inside = Object.entries(files).map(([path, text]) => [
    `node_modules/${PLATFORM}/${path}`,
    text,
  ]);
  const folder = scratch(Object.fromEntries(inside));
  cpSync(launcher, join(folder, "launcher.cjs"));
  return join(folder, "launcher.cjs");
}

const MANIFEST = { "package.json": '{ "version": "1.2.3" }' };

/** Waits until the launcher has become the program, or its relay has set all of its traps. */
function untilRelaying(pid, text) {
  if (text.includes(`ready ${pid}.`)) return undefined;
  const trapsAlarm = (child) =>
    /SigCgt:\s*\w*[2367abef]\w{3}$/m.test(readOr(`/proc/${child}/status`));
  const isRelay = (child) => readOr(`/proc/${child}/cmdline`).includes("\0relay\0");
  const children = () =>
    Bun.spawnSync(["pgrep", "-P", `${pid}`])
      .stdout.toString()
      .split("\n");
  return until(() => children().some((child) => isRelay(child) && trapsAlarm(child)));
}

describe.each(Object.entries(await runtimes()))("on %s", (_name, runtime) => {
  const app = [...runtime, launcher];

  test("arguments and variables arrive unchanged", async () => {
    const words = ["--", "", "a b", "$HOME", '"', "*", "é\n", "--help", "--"];
    const env = { SHOW_PROCESS: "1", "odd.name": "a=b", IFS: "x", EMPTY: "" };
    const direct = JSON.parse(await must([executable, ...words], { env }));
    expect(direct.words).toEqual(words);
    expect(JSON.parse(await must([...app, ...words], { env }))).toEqual(direct);
  });

  test("stdin arrives, as does a descriptor that an argument names", async () => {
    expect(await must([...app, "cat"], { stdin: Buffer.from("piped") })).toBe("piped\n");
    const script = 'printf five | "$@" cat /dev/fd/5 5<&0 </dev/null; "$@" cat <(printf high)';
    expect(await must(["bash", "-c", script, "bash", ...app])).toBe("five\nhigh\n");
  });

  test.each(["SIGTERM", "SIGKILL", "SIGUSR2"])(
    "the program's death by %s is the launcher's",
    async (signal) => {
      const { child, result } = start([...app, "die", signal]);
      await result;
      expect(child.signalCode).toBe(signal);
    },
  );

  test("a signal arrives once, whether it is sent to the launcher or to its group", async () => {
    const { child, result, seen, text } = start([...app, "count"], { detached: true });
    await seen("ready");
    await untilRelaying(child.pid, text.stdout);
    const sent = [];
    for (const signal of ["SIGINT", "SIGTERM", "SIGUSR1"]) {
      // The second follows the first through the relay, so a repeat of the first would come before it.
      for (const [pid, name] of [
        [-child.pid, signal],
        [child.pid, signal === "SIGINT" ? "SIGUSR1" : "SIGINT"],
      ]) {
        process.kill(pid, name);
        sent.push(`got ${name}.`);
        await seen(sent.join("\n"));
      }
    }
    child.kill("SIGUSR2");
    const { status, stdout, stderr } = await result;
    expect([status, stdout.trim().split("\n").slice(1), stderr]).toEqual([0, sent, ""]);
  });

  test("one Ctrl-C is one SIGINT", async () => {
    await using terminal = spawnTerminal([...app, "count"]);
    await terminal.waitFor(/ready \d+\./);
    await untilRelaying(terminal.pid, terminal.text);
    terminal.press("ctrl-c");
    await terminal.waitFor("got SIGINT.");
    process.kill(terminal.pid, "SIGUSR2");
    expect(await terminal.exited).toBe(0);
    expect(terminal.text.match(/got \w+/g)).toEqual(["got SIGINT"]);
  });

  test("Ctrl-Z in a prompt gives the shell back, and fg resumes the prompt", async () => {
    const env = cleanEnv({ PS1: "shell> " });
    await using terminal = spawnTerminal(["bash", "--norc", "-i"], { cwd: scratch(), env });
    terminal.type(`${app.join(" ")} ask\r`);
    await terminal.waitFor("Name?");
    terminal.type("\x1a");
    await terminal.waitFor("Stopped");
    // The shell reports the launcher, which may stop a moment before the program does.
    const states = () => Bun.spawnSync(["ps", "-o", "state=", "-s", `${terminal.pid}`]).stdout;
    await until(() => /^S\n(T\n)+$/.test(`${states()}`));
    terminal.type("fg\r");
    await terminal.waitFor("Name?");
    terminal.type("you\r");
    await terminal.waitFor("Hi you");
  });

  test("an executable that has lost its mode gets it back", async () => {
    const copy = installWith({ ...MANIFEST, "bin/app": "#!/bin/sh\necho ran" });
    chmodSync(join(copy, "../node_modules", PLATFORM, "bin/app"), 0o644);
    expect(await must([...runtime, copy])).toBe("ran\n");
  });

  test.each([
    ["a missing package", {}, `run 'npm install ${PLATFORM}@1.2.3'`],
    ["another version", { "package.json": '{ "version": "1.2.2" }' }, "but found 1.2.2"],
    ["a missing executable", MANIFEST, "bin/app': ENOENT"],
  ])("%s is named, with status 1", async (_problem, files, message) => {
    expect(await run([...runtime, installWith(files)])).toEqual({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });
});

test("a system with no build is told which systems have one", async () => {
  const preload = join(scratch(), "arch.cjs");
  writeFileSync(preload, 'Object.defineProperty(process, "arch", { value: "riscv64" });');
  expect((await run([node, "--require", preload, launcher])).stderr).toBe(
    `error: app has no build for linux-riscv64\n  it has builds for ${TARGET}\n`,
  );
});

test.each(USERS)("%s can run a script through it", async (user) => {
  const copy = installWith(MANIFEST);
  const bin = join(copy, "../node_modules", PLATFORM, "bin");
  mkdirSync(bin);
  linkSync(executable, join(bin, "app"));
  cpSync(node, join(dirname(copy), "node"));
  const { argv, ...options } = as(user, [null, copy, "script"]);
  expect(await must(argv.with(-3, join(dirname(copy), "node")), options)).toBe("b\n");
});
