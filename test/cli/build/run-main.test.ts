import { expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Code } from "../../../src/cli/build/code/code.ts";
import { startsWithRunMain } from "../../../src/cli/build/code/run-main.ts";
import { project, quickCurtaincall, TARGET } from "../../support/built.ts";
import { must, run } from "../../support/processes.ts";

const IMPORT = 'import { defineCommand, runMain } from "curtaincall";\n';
const isCertain = (text) =>
  startsWithRunMain(new Code("app.ts", text), (name) => name === "curtaincall");

test.each([
  "await runMain(app);",
  "runMain(app)",
  "void runMain(app).catch(console.error);\n// The end.",
  "const app = await load()\nawait runMain(app)\nawait $`after`",
  "if (import.meta.main) await runMain(app);",
  "if (import.meta.main) {\n  try {\n    await runMain(app);\n  } finally {}\n}",
  "const app = defineCommand({ async run() { await $`deploy`; } });\nawait runMain(app);",
  "const deploy = () => $`deploy`;\nasync function f(): Promise<void> { await step(); }\nawait runMain(app);",
  "await runMain(defineCommand({ run: () => $`deploy` }));",
  "if (process.env.SHOW) {\n  console.log(1);\n} else {\n  await runMain(app);\n}",
])("%j certainly starts with runMain", (text) => {
  expect(isCertain(IMPORT + text)).toBe(true);
});

test.each([
  'import { runMain as start } from "curtaincall"; await start(app);',
  'import * as kit from "curtaincall"; await kit.runMain(app);',
  'const { runMain } = await import("curtaincall"); await runMain(app);',
])("so does %j", (text) => {
  expect(isCertain(text)).toBe(true);
});

test.each([
  "",
  "// await runMain(app);",
  "const text = `\nawait runMain(app);\n`;",
  "export function main() { return runMain(app); }",
  "async function main() {\n  await runMain(app);\n}",
  "const main = () =>\n  runMain(app);",
  "if (wanted) await runMain(app);",
  "if (wanted)\n  await runMain(app);",
  "if (wanted) {\n  await runMain(app);\n}",
  "if (ci) { deploy(); } else { await runMain(app); }",
  "wanted && (await runMain(app));",
  "await $`deploy`;\nawait runMain(app);",
  "if (ci) { const out = await $`deploy`.text(); }\nawait runMain(app);",
  "await deploy();\nawait runMain(app);",
  "runMain(app);\ndeploy();",
])("%j may do other work", (text) => {
  expect(isCertain(IMPORT + text)).toBe(false);
});

test.each([
  '// import { runMain } from "curtaincall";\nawait runMain(app);',
  'import { runMain } from "citty";\nawait runMain(app);',
  'import type { runMain } from "curtaincall";\nawait runMain(app);',
])("%j does not call the kit's runMain", (text) => {
  expect(isCertain(text)).toBe(false);
});

const MARK = 'require("node:fs").writeFileSync(process.env.MARK, "");';
const APP = 'runMain(defineCommand({ meta: { name: "app" }, run() {} }))';

test.each([
  ["a script that names runMain in a comment", `// ${IMPORT}${MARK}`, [], false, false],
  ["a script that imports a program", `import "./other.ts";\n${MARK}`, [], false, true],
  ["a program, with --no-man", `${IMPORT}${MARK}\nawait ${APP};`, ["--no-man"], false, false],
  [
    "a program in a function, with --man",
    `${IMPORT}${MARK}\n(() => ${APP})();`,
    ["--man"],
    true,
    false,
  ],
])("%s is run only when that is wanted", async (_name, source, words, isRun, isWarned) => {
  const other = `${IMPORT}export const main = () => ${APP};`;
  const cwd = await project({ "app.ts": source, "other.ts": other });
  const env = { MARK: join(cwd, "ran") };
  const argv = [...quickCurtaincall, "build", "app.ts", "--format", "binary", ...words];
  const { status, stderr } = await run(argv, { cwd, env });
  const names = await must(["tar", "tzf", `dist/app-1.2.3-${TARGET}.tar.gz`], { cwd });
  expect({
    status,
    isRun: existsSync(env.MARK),
    hasPage: names.includes("man/app.1"),
    isWarned: stderr.includes("warning: 'app' gets no man page"),
  }).toEqual({ status: 0, isRun, hasPage: isRun, isWarned });
});
