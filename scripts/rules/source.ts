import type { Command, Script, Statement, Step } from "./statements.ts";

/** The helpers of every script. Its folder has the file `log`, and `LONG_SLEEP` tells its processes. */
const PRELUDE = `const { appendFileSync, writeFileSync } = require("node:fs");
const { LONG_SLEEP } = process.env;
const log = (id) => appendFileSync("log", id + "\\n");
const logging = (id, status) => ["sh", "-c", \`echo \${id} >> log; exit \${status}\`];
const blockUntilDead = (pid) => Bun.spawnSync(["sh", "-c", \`while ps -o stat= -p \${pid} | grep -qv Z; do sleep 0.01; done\`]);
const failUnlessZero = (exitCode) => { if (exitCode) throw new CliError("failed", { exitCode }); };
const unlessCancelled = (error) => { if (error.code === "CANCELLED") throw error; };
let jobs = 0;`;

const WATCH_SOURCES = {
  none: "",
  read: "job.exited;",
  // biome-ignore lint/suspicious/noThenProperty: it is the name of a watch
  then: "job.exited.then(() => {});",
  lostRace: "await Promise.race([job.exited, $`true`]);",
  lostWait:
    'await Promise.race([job.waitFor({ output: "never" }, { timeout: 600_000 }), $`true`]);',
};

/** `afterStart` runs once a job or child has started, before the script yields. */
function commandSource({ id, start, status, passesAt }: Command, afterStart = ""): string {
  const argv = `logging("${id}", ${passesAt ? `context.attempt < ${passesAt} ? ${status} : 0` : status})`;
  switch (start) {
    case "program":
      return `await $\`\${${argv}}\`;`;
    case "shell":
      return `await $\`true && \${${argv}}\`;`;
    case "job":
      return `{ const job = $\`\${${argv}}\`.start(); ${afterStart} await job.exited; }`;
    case "spawn":
      return `{ const child = context.spawn(${argv}); ${afterStart} failUnlessZero(await child.exited); }`;
  }
}

function jobSource({ watch, crashes, status }: Extract<Statement, { kind: "job" }>): string {
  const crash = 'writeFileSync(gate, "");';
  const endings = {
    never: "",
    caught: `${crash} try { await job.exited; } catch (error) { unlessCancelled(error); }`,
    whileWaiting: `${crash} await $\`sleep \${LONG_SLEEP}\`;`,
    whileBlocked: `${crash} blockUntilDead(job.pid);`,
  };
  return `{ const gate = "gate" + ++jobs;
    const job = $\`sh -c \${"until test -e $0; do sleep 0.02; done; exit ${status}"} \${gate} \${LONG_SLEEP}\`.start();
    ${WATCH_SOURCES[watch]} ${endings[crashes]} }`;
}

const functionOf = ({ body }: Step) => `async (context) => {\n${sourceOfAll(body)}\n}`;

function sourceOfAll(statements: readonly Statement[]): string {
  return statements.map(sourceOfStatement).join("\n");
}

function sourceOfStatement(statement: Statement): string {
  switch (statement.kind) {
    case "command":
      return commandSource(statement);
    case "defer":
      return `context.defer(() => $\`\${logging("${statement.id}", 0)}\`);`;
    case "rollback":
      return `context.rollback(() => log("${statement.id}"));`;
    case "rollbackCommand":
      return `context.rollbackCommand(logging("${statement.id}", 0));`;
    case "step": {
      const options = { retry: statement.retry, timeout: statement.timesOut ? 20 : undefined };
      return `await step("${statement.id}", ${functionOf(statement)}, ${JSON.stringify(options)});`;
    }
    case "block":
      return "Bun.sleepSync(5);";
    case "hang":
      return `await $\`sleep \${LONG_SLEEP}\`;`;
    case "lines":
      return `for await (const pid of $\`sh -c \${"echo $$; exit ${statement.status}"}\`.lines()) { blockUntilDead(pid); break; }`;
    case "job":
      return jobSource(statement);
    case "signal":
      // A process that did start gets the time to log, before the signal can end it.
      return `process.kill(process.pid, "${statement.signal}"); Bun.sleepSync(20);
        ${commandSource(statement.next, "Bun.sleepSync(200);")}`;
    case "catch":
      return `try { ${sourceOfStatement(statement.body)} } catch (error) { unlessCancelled(error); }`;
    case "finally":
      return `try { ${sourceOfStatement(statement.body)} } finally { ${commandSource(statement.last)} }`;
    case "parallel": {
      const steps = statement.steps.map((step) => `${step.id}: ${functionOf(step)}`);
      return `await parallel({ ${steps.join(",\n")} }, { ${statement.mode}: true });`;
    }
  }
}

/** A script as source text that imports the kit from this repository. */
export function sourceOf({ hasRunMain, body }: Script): string {
  const from = (path: string) => JSON.stringify(`${import.meta.dir}/../../src/${path}`);
  const work = sourceOfAll(body);
  return `import { CliError, defineCommand, runMain } from ${from("index.ts")};
import { $, parallel, step } from ${from("script/index.ts")};
${PRELUDE}
${hasRunMain ? `await runMain(defineCommand({ meta: { name: "app" }, async run(context) {\n${work}\n} }));` : work}\n`;
}
