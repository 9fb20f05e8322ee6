import { afterAll, describe, expect, test } from "bun:test";
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { invoke } from "curtaincall/testing";
import { app } from "../support/commands.ts";
import { compile, fixtures } from "../support/packed.ts";
import { must, readOr, run, scratch } from "../support/processes.ts";
import {
  BASH_COMPLETION,
  homeFiles,
  isInstalled,
  NU,
  openShell,
  SHELLS,
  userEnv,
} from "./shells.ts";

// Unlike the tests' own folders, another user can reach this one.
const open = mkdtempSync(join(tmpdir(), "install-"));
chmodSync(open, 0o755);
afterAll(() => rmSync(open, { recursive: true }));
const bin = join(open, "bin");
mkdirSync(bin);
copyFileSync(await compile(join(await fixtures(), "tabs.ts"), "my-app"), join(bin, "my-app"));
if (isInstalled("nushell")) copyFileSync(NU, join(bin, "nu"));

const NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];
const canDropRoot = process.getuid() === 0 && Bun.which("setpriv");
const USERS = [["this user", []], ...(canDropRoot ? [["an unprivileged user", NOBODY]] : [])];

/** A user with a fresh home. `as` is the command that becomes that user. */
async function userWith(files, as = [], name = "home") {
  const home = mkdtempSync(join(open, `${name}-`));
  cpSync(scratch(files), home, { recursive: true });
  if (as.length > 0) await must(["chown", "-R", "65534:65534", home]);
  const options = (more) => ({ cwd: home, env: { ...userEnv(home, bin), ...more } });
  return {
    home,
    install: (words, env) =>
      run([...as, join(bin, "my-app"), "completion", "install", ...words], options(env)),
    start: (shell, env) =>
      openShell(
        [...as, ...SHELLS[shell].argv.map((word) => (word === NU ? join(bin, "nu") : word))],
        options(env),
      ),
  };
}

const COMPINIT = "autoload -Uz compinit; compinit";
const FISH_FILE = ".config/fish/completions/my-app.fish";

// A shell, its owner's start-up lines, the file that it then loads, and what must be installed.
const READY = [
  [
    "bash",
    `source ${BASH_COMPLETION}`,
    ".local/share/bash-completion/completions/my-app",
    BASH_COMPLETION,
  ],
  ["zsh", `fpath=(~/plugins/x/completions ~/.zfunc $fpath); ${COMPINIT}`, ".zfunc/_my-app"],
  ["fish", "", FISH_FILE],
  ["nushell", "", ".local/share/nushell/vendor/autoload/my-app.nu"],
];

const NOT_READY = [
  ["bash", "", "bash-completion package"],
  ["zsh", "", "fpath"],
  ["zsh", `${COMPINIT}; fpath+=~/.zfunc`, "fpath"],
];

describe.each(USERS)("as %s", (_who, as) => {
  for (const [shell, rc, file, needs] of READY) {
    test.skipIf(!isInstalled(shell, needs))(
      `installed from ${shell}, it completes in the next one`,
      async () => {
        const files = homeFiles(shell, rc);
        const { home, start } = await userWith(files, as);
        {
          await using first = await start(shell, { SHELL: "/bin/sh" });
          first.terminal.type("my-app completion install\r");
          await first.terminal.waitFor(`Wrote ${shell} completion to ${join(home, file)}`);
          await first.terminal.waitFor("Start a new shell to use it.");
        }
        await using next = await start(shell);
        expect(await next.enter("my-app dep\t")).toEqual(["deploy"]);
        expect(readOr(join(home, SHELLS[shell].rc))).toBe(files[SHELLS[shell].rc]);
        expect(existsSync(join(home, "pwned"))).toBe(false);
      },
    );
  }

  for (const [shell, rc, reason] of NOT_READY) {
    test.skipIf(!isInstalled(shell))(
      `${shell} with '${rc}' is told the line that it needs`,
      async () => {
        const files = homeFiles(shell, rc);
        const { home, install, start } = await userWith(files, as, "it's my home");
        const { status, stdout } = await install([shell]);
        expect(status).toBe(0);
        expect(stdout).toMatch(new RegExp(`does not load it by itself.*${reason}`));
        const [, startup, line] = /end of ~\/(\S+),.*\n {2}(.*)/.exec(stdout);
        expect(readOr(join(home, startup))).toBe(files[startup]);
        {
          await using before = await start(shell);
          expect(await before.enter("my-app dep\t")).toEqual(["dep"]);
        }
        appendFileSync(join(home, startup), `${line}\n`);
        await using after = await start(shell);
        expect(await after.enter("my-app dep\t")).toEqual(["deploy"]);
        expect((await install([shell])).stdout).toEndWith(
          "is up to date.\nStart a new shell to use it.\n",
        );
      },
    );
  }
});

test.each([
  ["fish", "XDG_CONFIG_HOME", "fish/completions/my-app.fish"],
  ["nu", "XDG_DATA_HOME", "nushell/vendor/autoload/my-app.nu"],
  ["bash", "XDG_DATA_HOME", "bash-completion/completions/my-app"],
  ["bash", "BASH_COMPLETION_USER_DIR", "completions/my-app"],
])("%s follows %s", async (shell, variable, file) => {
  const { home, install } = await userWith({});
  await install([shell], { [variable]: join(home, "moved") });
  expect(readOr(join(home, "moved", file))).toContain("my-app");
});

test("when no interactive shell started it, the variables tell the shell, or it asks for a name", async () => {
  const { home, install } = await userWith({});
  expect(await install([])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("cannot tell which shell"),
  });
  expect((await install([], { SHELL: "/bin/tcsh" })).stderr).toStartWith(
    "error: there is no completion for your shell, '/bin/tcsh'\n",
  );
  expect((await install([], { SHELL: "/bin/zsh", NU_VERSION: "1" })).stdout).toStartWith(
    "Wrote nushell",
  );
  const env = { ...userEnv(home, bin), SHELL: "/opt/fish" };
  expect(await must(["bash", "-c", "my-app completion install; true"], { env })).toStartWith(
    "Wrote fish",
  );
});

test("a start-up file that never lets the shell answer is not taken for a yes", async () => {
  const { install } = await userWith(homeFiles("bash", "exec sh"));
  expect((await install(["bash"])).stdout).toContain("Could not check that your bash loads it");
});

test("nor does one that leaves a process behind hold the command up", async () => {
  const { install } = await userWith(homeFiles("bash", "sleep 600 &"));
  expect((await install(["bash"])).stdout).toContain("does not load it by itself");
});

describe("a file that is already there", () => {
  const installAs = (mount, HOME, name = "my-app") =>
    invoke(
      app({ meta: { name }, commands: { [mount]: () => import("curtaincall/completion") } }),
      [mount, "install", "fish"],
      { env: { HOME, XDG_CONFIG_HOME: "", PATH: "" } },
    );
  const REFUSED = { exitCode: 1, stdout: "", stderr: expect.stringContaining("did not write") };

  test("is replaced if it is an earlier script, but not once that has been edited", async () => {
    const home = scratch();
    const file = join(home, FISH_FILE);
    await installAs("first", home);
    expect((await installAs("second", home)).stdout).toBe(
      `Wrote fish completion to ${file}\nStart a new shell to use it.\nCompletion also needs 'my-app' on your PATH.\n`,
    );
    const written = readOr(file);
    expect(written).toContain("second fish --");
    for (const edited of [`# mine\n${written}`, `${written}# mine\n`]) {
      writeFileSync(file, edited);
      expect(await installAs("third", home)).toMatchObject(REFUSED);
      expect(readOr(file)).toBe(edited);
    }
  });

  test.each(["mine\n", ""])("is kept if it holds %j", async (text) => {
    const home = scratch({ [FISH_FILE]: text });
    expect(await installAs("completion", home)).toMatchObject(REFUSED);
    expect(readOr(join(home, FISH_FILE), null)).toBe(text);
  });

  test("is not written through if it is a link", async () => {
    const home = scratch();
    mkdirSync(dirname(join(home, FISH_FILE)), { recursive: true });
    symlinkSync(join(home, "target"), join(home, FISH_FILE));
    expect(await installAs("completion", home)).toMatchObject(REFUSED);
    expect(existsSync(join(home, "target"))).toBe(false);
  });

  test("cannot be reached by a name with a slash, or a home that is relative", async () => {
    expect((await installAs("completion", scratch(), "../x")).stderr).toContain(
      "a program named '../x'",
    );
    expect((await installAs("completion", "here")).stderr).toContain(
      "HOME is not an absolute path",
    );
  });
});

test("a folder that may not be written to is named, with the cause", async () => {
  const { home, install } = await userWith({}, canDropRoot ? NOBODY : []);
  chmodSync(home, 0o555);
  const { status, stderr } = await install(["fish"]);
  expect(status).toBe(1);
  expect(stderr).toContain(`cannot write '${join(home, FISH_FILE)}'`);
  expect(stderr).toContain("permission denied");
});
