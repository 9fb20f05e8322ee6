import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { spawnTerminal } from "curtaincall/testing";
import { fixtures } from "../support/packed.ts";
import { BUN, readOr, run, scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";

const ask = [BUN, join(await fixtures(), "questions.ts")];
const inShell = (script, argv, options) =>
  spawnTerminal(["bash", "-o", "pipefail", "-c", script, "bash", ...argv], options);
const DOWN = "\x1b[B";

describe.each([
  ["text", "hi\r", "hi"],
  ["multiline", "a\rb\r\r", "a\nb"],
  ["password", "hush\r", "hush"],
  ["confirm", "n", false],
  ["select", `${DOWN}\r`, "b"],
  ["selectKey", "b", "b"],
  ["multiselect", ` ${DOWN} \r`, ["a", "b"]],
  ["groupMultiselect", " \r", ["a", "b"]],
  ["autocomplete", "ber\r", "b"],
  ["autocompleteMultiselect", "ber\t\r", ["b"]],
  ["date", "20260403\r", "2026-04-03T00:00:00.000Z"],
  ["path", "us\r", "/usr"],
  ["group", "hi\r", { first: "hi" }],
])("%s", (kind, keys, answer) => {
  test("takes real keys, and leaves a piped stdout to the result", async () => {
    const cwd = scratch();
    await using terminal = inShell('"$@" | cat > out', [...ask, kind], { cwd });
    await terminal.waitFor("Question?");
    terminal.type(keys);
    expect(await terminal.exited).toBe(0);
    expect(readOr(join(cwd, "out"))).toBe(`${JSON.stringify(answer)}\n`);
    expect(terminal.text).not.toContain("hush");
  });

  test("is cancelled by Ctrl-C, with status 130", async () => {
    await using terminal = spawnTerminal([...ask, kind]);
    await terminal.waitFor("Question?");
    terminal.press("ctrl-c");
    expect([await terminal.exited, terminal.isRaw]).toEqual([130, false]);
  });

  test("fails at once, quoting its question, with stdin closed or in CI", async () => {
    await using terminal = inShell('"$@" <&-; echo "[$?]"; CI=true "$@"; echo "[$?]"', [
      ...ask,
      kind,
    ]);
    await terminal.exited;
    expect(terminal.text).toBe(
      'error: cannot ask "Question?": there is no terminal\n[1]\nerror: cannot ask "Question?": CI is set\n[1]\n',
    );
  });
});

test("an author may catch a cancellation and go on", async () => {
  await using terminal = spawnTerminal([...ask, "caught"]);
  await terminal.waitFor("Question?");
  terminal.press("ctrl-c");
  await terminal.waitFor("[true,true]");
  expect(await terminal.exited).toBe(0);
});

test("a signal closes an open prompt", async () => {
  await using terminal = spawnTerminal([...ask, "text"]);
  await terminal.waitFor("Question?");
  terminal.signal("SIGTERM");
  expect([await terminal.exited, terminal.isRaw]).toEqual([143, false]);
  expect(terminal.output).toEndWith("\x1b[?25h");
});

test("two prompts at once take turns", async () => {
  await using terminal = spawnTerminal([...ask, "together"]);
  await terminal.waitFor("Question?");
  terminal.type("a\r");
  await terminal.waitFor("Second?");
  terminal.type("b\r");
  expect(await terminal.waitFor(/\[.*\]/)).toBe('["a","b"]');
});

describe("displays", () => {
  const SHOWN =
    /intro.*note.*box.*warn.*stream.*spinning\nstill spinning\nspun\ncopying\nhalf\ncopied\ntask\ntasked.*logged.*succeeded.*outro.*left running\n/s;

  test("are plain lines on stderr in a pipe, and leave stdin to the program", async () => {
    const { status, stdout, stderr } = await run([...ask, "displays"], {
      stdin: Buffer.from("data"),
    });
    expect([status, stdout, stderr]).toEqual([0, '"data"\n', expect.stringMatching(SHOWN)]);
    expect(stderr).not.toContain("\x1b");
  });

  test("are plain lines in a CI log, even one with a terminal", async () => {
    await using terminal = inShell('"$@" < /dev/null', [...ask, "displays"], {
      env: { CI: "true" },
    });
    await terminal.exited;
    expect(terminal.text).toMatch(SHOWN);
    expect(terminal.output).not.toContain("\x1b[?25l");
  });

  test("are animated at a terminal, and one left running stops when the run ends", async () => {
    await using terminal = inShell('"$@" < /dev/null > /dev/null', [...ask, "displays"]);
    expect(await terminal.exited).toBe(0);
    expect(terminal.text).toMatch(/━{40} copying.*◇ {2}left running\n$/s);
    expect(terminal.output.lastIndexOf("\x1b[?25h")).toBeGreaterThan(
      terminal.output.lastIndexOf("\x1b[?25l"),
    );
  });
});

describe("withPrompt", () => {
  const fields = `args: {
      typed: parseAsString.withAlias("t"),
      env: parseAsEnum(["dev", "live"]).withDefault("live").withPrompt("Where?"),
      parts: parseAsEnum(["x", "y"]).variadic().withPrompt("Parts?"),
      force: parseAsBoolean.withPrompt("Force?"),
      token: parseAsString.secret().withEnv("TOKEN").withPrompt("Token?"),
      out: parseAsPath().withPrompt("Output?"),
      port: parseAsPort.withPrompt("Port?"),
      wait: parseAsDuration.withDefault(90000).withPrompt("Wait?"),
      tags: parseAsString.variadic().withPrompt("Tags?"),
      note: parseAsString.positional().withPrompt("Note?"),
    }, run: ({ args }) => Bun.write(process.env.OUT, JSON.stringify(args))`;

  test("picks each widget from the parser, stays open after a bad answer, and prints a command that repeats the run", async () => {
    const cwd = scratch({ "reports/old.txt": "" });
    const note = `-it's "$(touch pwned)" \\ é`;
    await using terminal = spawnTerminal([...(await command(fields)), "-t", "a\x1bb"], {
      cwd,
      columns: 400,
      env: { OUT: "first" },
    });
    for (const [cue, keys] of [
      ["● live", "\r"],
      ["◻ y", `${DOWN} \r`],
      ["● Yes", "n"],
      ["Token?", "hush-hush\r"],
      ["reports/", "reports/new.txt\r"],
      ["Port?", "80x\r"],
      ["expected a port from 1 to 65535", "\x7f\r"],
      ["1m30s", "\r"],
      ["Tags?", "one\r"],
      ["leave empty", "\r"],
      ["Note?", "\r"],
      ["an answer is required", `${note}\r`],
    ]) {
      await terminal.waitFor(cue);
      terminal.type(keys);
    }
    expect(await terminal.exited).toBe(0);
    const first = readOr(join(cwd, "first"));
    expect(JSON.parse(first)).toEqual({
      typed: "a\x1bb",
      env: "live",
      parts: ["y"],
      force: false,
      token: "hush-hush",
      out: "reports/new.txt",
      port: 80,
      wait: 90_000,
      tags: ["one"],
      note,
    });
    expect(terminal.text).not.toContain("hush");
    expect(terminal.text).toContain("Supply TOKEN yourself");

    const [, repeat] = /without questions:\n(.*)\n/.exec(terminal.text);
    expect(
      await run(["bash", "-c", repeat], { cwd, env: { OUT: "second", TOKEN: "hush-hush" } }),
    ).toMatchObject({ status: 0 });
    expect(readOr(join(cwd, "second"))).toBe(first);
  });

  test("the repeat command keeps a lone dashed positional from Bun", async () => {
    await using terminal = spawnTerminal(
      await command(
        'args: { n: parseAsString.positional().withPrompt("N?") }, run: ({ args }) => console.log(args.n)',
      ),
      { columns: 400 },
    );
    await terminal.waitFor("N?");
    terminal.type("-x\r");
    await terminal.exited;
    expect((await run(["sh", "-c", /questions:\n(.*)\n/.exec(terminal.text)[1]])).stdout).toBe(
      "-x\n",
    );
  });

  test.each(['"$@" <&-', 'CI=true "$@"', '"$@" --no-input', '"$@" 2>&1 | cat'])(
    "%s waits for nothing",
    async (script) => {
      await using terminal = inShell(script, await command(fields));
      expect(await terminal.exited).toBe(2);
      expect(terminal.text).toContain("missing required option --token (or set TOKEN)\n");
    },
  );

  test("cancelling runs no hook", async () => {
    await using terminal = spawnTerminal(
      await command(`${fields}, cleanup: () => console.log("a hook ran")`),
    );
    await terminal.waitFor("Where?");
    terminal.press("escape");
    expect(await terminal.exited).toBe(130);
    expect(terminal.text).not.toContain("a hook ran");
  });
});
