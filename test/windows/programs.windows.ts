import { expect, test } from "bun:test";
import { dirname, join } from "node:path";
import { parseAsPath, parseAsRecord, parseAsString } from "curtaincall";
import { configFile, saveConfig } from "curtaincall/config";
import { $ } from "curtaincall/script";
import { invoke } from "curtaincall/testing";
import { app, resolved } from "../support/commands.ts";
import { scratch } from "../support/processes.ts";
import { command } from "../support/programs.ts";
import { bare } from "../support/scripts.ts";
import { launch } from "./support.ts";

const ARGS = { "args.js": "console.log(JSON.stringify(process.argv.slice(2)))" };
/** Like npm's: a batch file that hands its arguments to a script. */
const tools = scratch({ ...ARGS, "tool.cmd": '@bun "%~dp0args.js" %*\r\n' });
const env = { ...process.env, Path: `${tools};${process.env.PATH}` };

const WAYS = [
  ["a plain command", (word) => $`tool ${word}`],
  ["a pipeline", (word) => $`tool ${word} | cat`],
];

test.each(WAYS)("a .cmd program starts by its bare name in %s", async (_name, way) => {
  const word = "a b,(c)=ü;!OS!";
  expect(await way(word).env(env).json()).toEqual([word]);
});

test.each(WAYS)("in %s, what cmd.exe would act on is refused", async (_name, way) => {
  for (const word of ["a&echo ran", '"&echo ran', "%OS%", "a\necho ran"]) {
    const said = await way(word)
      .env(env)
      .quiet()
      .then(({ stdout, stderr }) => `${stdout}${stderr}`, String);
    expect(said).toMatch(/^[^\n]*cmd\.exe special character/);
  }
});

test("spawn and deferCommand start a .cmd program, and refuse what cmd.exe would act on", async () => {
  const it = launch(
    await command(`async run({ spawn, deferCommand }) { deferCommand(["tool", "c d"]);
      await spawn(["tool", "a b"]).exited;
      try { spawn(["tool", "a&echo ran"]); } catch (error) { console.log(error.code); } }`),
    { env: { PATH: env.Path } },
  );
  expect(await it.result).toEqual({
    status: 0,
    stdout: '["a b"]\nERR_INVALID_ARG_VALUE\n',
    stderr: expect.stringContaining('["c d"]\n'),
  });
});

test("values in a pipeline stay data, and its folder's files are not obeyed", async () => {
  const cwd = scratch({ ...ARGS, ".env": "A=env" });
  const words = ["a b", `'"`, "$(echo ran)", "%OS%", "C:\\x\\", "ü\n*"];
  expect(await $`bun args.js ${words} | cat`.cwd(cwd).json()).toEqual(words);
  expect(await $`echo "[$A]" && echo b | cat`.cwd(cwd).text()).toBe("[]\nb\n");
});

test("a command reads and writes buffers, and fails with its program's status", async () => {
  const it = launch(
    await bare(`const out = Buffer.alloc(2); await $\`cat < \${Buffer.from("hi")} | cat > \${out}\`;
      console.log("" + out); await $\`bun -e \${"process.exit(7)"}\`;`),
  );
  expect(await it.result).toMatchObject({ status: 7, stdout: "hi\n" });
});

test("variable names ignore letter case, and the last spelling wins", async () => {
  const show = JSON.stringify(["bun", "-e", "console.log(process.env.color, process.env.gone)"]);
  const it = launch(
    await command(
      `args: { port: parseAsInteger, token: parseAsString.withEnv("MY_TOKEN") }, async run({ args, spawn }) {
      console.log(args.port, args.token);
      await spawn(${show}, { env: { ...process.env, color: "new", gone: undefined } }).exited;
      await spawn(${show}, { env: { ...process.env, COLOR: "newer" } }).exited; }`,
      { options: '{ envPrefix: "APP" }' },
    ),
    { env: { app_port: "80", My_Token: "t", Color: "old", GONE: "here" } },
  );
  expect((await it.result).stdout).toBe("80 t\nnew undefined\nnewer here\n");
});

test.each([
  ["~\\a", "C:\\Users\\me\\a"],
  ["~/a/b", "C:\\Users\\me\\a\\b"],
  ["~", "C:\\Users\\me"],
  ["~me", "~me"],
])("the path %s is %s", async (typed, path) => {
  const options = { env: { USERPROFILE: "C:\\Users\\me", HOME: "/c/Users/me" } };
  const { args } = await resolved({ args: { path: parseAsPath() } }, ["--path", typed], options);
  expect(args.path).toBe(path);
});

test("the user's config is found under APPDATA", async () => {
  const APPDATA = scratch({ "app/config.json": '{ "port": 81 }' });
  const it = launch(
    await command("args: { port: parseAsInteger }, run: ({ args }) => console.log(args.port)", {
      before: 'import { configFile } from "curtaincall/config";',
      options: '{ config: configFile({ name: "app" }) }',
    }),
    { env: { APPDATA } },
  );
  expect(await it.result).toEqual({ status: 0, stdout: "81\n", stderr: "" });
});

test("a report names the author's file by its native path", async () => {
  const argv = await command('run() { throw new Error("it broke"); }');
  const { stderr } = await launch(argv).result;
  expect(stderr).toContain(`at ${argv[1]}:3:`);
});

test("an annotation for GitHub names the file within the workspace", async () => {
  const argv = await bare('await step("work", () => { throw new Error("it broke"); });');
  const folder = dirname(argv[1]);
  const GITHUB_WORKSPACE = join(folder, "..");
  const { stderr } = await launch(argv, { env: { GITHUB_ACTIONS: "true", GITHUB_WORKSPACE } })
    .result;
  expect(stderr).toContain(`::error file=${folder.split("\\").at(-1)}/app.ts,line=3,`);
});

test("pipefail fails with a pipeline's first stage, and passes its output on", async () => {
  const pipeline = () => $`bun -e ${"console.log(1); process.exit(3)"} | cat`.quiet().nothrow();
  const [lax, strict] = [await pipeline(), await pipeline().pipefail()];
  expect([lax.exitCode, strict.exitCode, strict.text()]).toEqual([0, 3, "1\n"]);
});

test("a job's stdin stays open", async () => {
  const watcher = "Bun.stdin.text().then(() => process.exit(1)); setTimeout(process.exit, 300)";
  expect(await $`bun -e ${watcher}`.nothrow().start().exited).toBe(0);
});

test("a setting that was saved is read by the next run", async () => {
  const tool = app({
    args: { name: parseAsString },
    run: ({ args }) => (args.name ? console.log(args.name) : saveConfig({ name: "saved" })),
  });
  const options = { config: configFile({ name: "app" }), env: { XDG_CONFIG_HOME: scratch() } };
  expect(await invoke(tool, [], options)).toMatchObject({ exitCode: 0, stderr: "" });
  expect((await invoke(tool, [], options)).stdout).toBe("saved\n");
});

test("a login in Git Bash, whose HOME differs, is found in PowerShell, and the next one joins it", async () => {
  const tool = app({
    args: {
      tokens: parseAsRecord(parseAsString).secret(),
      host: parseAsString,
      token: parseAsString.secret(),
    },
    run: ({ args }) =>
      args.host
        ? saveConfig((saved) => ({ tokens: { ...saved.tokens, [args.host]: args.token } }))
        : console.log(JSON.stringify(args.tokens)),
  });
  const [config, USERPROFILE] = [configFile({ name: "app" }), scratch()];
  const logIn = (host, env) =>
    invoke(tool, ["--host", host, "--token", "-"], { config, env, stdin: `${host}1\r\n` });
  expect(await logIn("a", { USERPROFILE, HOME: scratch() })).toMatchObject({
    exitCode: 0,
    stderr: "",
  });
  await logIn("b", { USERPROFILE });
  expect((await invoke(tool, [], { config, env: { USERPROFILE } })).stdout).toBe(
    '{"a":"a1","b":"b1"}\n',
  );
});
