// A program whose commands misbehave in every way that a tool could.
import { appendFileSync, readdirSync } from "node:fs";
import * as kit from "curtaincall";
import { configFile } from "curtaincall/config";
import { text } from "curtaincall/prompts";
import { z } from "zod";

const { defineCommand, parseAsString } = kit;
const tool = (name, fields, effect = "read") =>
  defineCommand({ meta: { name, effect, description: `About ${name}` }, ...fields });
const log = (event) => appendFileSync("log", `${event}\n`);

const echo = tool("echo", {
  args: {
    word: parseAsString.positional(),
    more: parseAsString.positional().variadic().optional(),
    mode: kit.parseAsEnum(["a", "b"]).withDefault("a").withDescription("Which way"),
    jobs: kit.parseAsInteger.withRange(1, 8).withDefault(2),
    wait: kit.parseAsDuration,
    loud: kit.parseAsBoolean,
    tags: parseAsString.variadic({ separator: "," }),
    pairs: kit.parseAsRecord(kit.parseAsList(kit.parseAsFloat)),
    data: kit.parseAsJson(),
    internal: parseAsString.hidden(),
  },
  rules: { conflicts: [["wait", "loud"]] },
  commands: { other: tool("other", { run: () => console.log("other ran") }, "write") },
  run: ({ args: { token, ...args } }) => ({ ...args, tokenLength: token?.length ?? 0 }),
  output: true,
});

const hold = tool("hold", {
  async run({ tempDir, spawn }) {
    await tempDir();
    log(`held ${process.pid} ${spawn(["sleep", "600"]).pid}`);
    await new Promise(() => {});
  },
  cleanup: ({ outcome }) => log(`cleaned ${outcome.signal}`),
});

const gate = tool("gate", {
  async run() {
    await Bun.write(`gate/${process.pid}`, "");
    while (!(await Bun.file("open").exists())) await Bun.sleep(20);
    return readdirSync("gate").length;
  },
  output: true,
});

const MISDEEDS = {
  crash: () => process.kill(process.pid, "SIGKILL"),
  exit: () => process.exit(3),
  prompt: () => text({ message: "Name?" }),
  leak: ({ args }) => Promise.reject(new Error(`401 for ${args.token}`)),
  tell: ({ args }) => console.warn(`using ${args.token}`),
  flood: () => console.log("x".repeat(3e6)),
  noise: () => Bun.spawnSync(["echo", "{not json"], { stdout: "inherit" }),
};

await kit.runMain(
  defineCommand({
    meta: { name: "served", version: "1.2.3" },
    args: { token: parseAsString.secret().global(), region: parseAsString.global().withRequired() },
    commands: {
      echo,
      hold,
      gate,
      bad: tool("bad", {
        args: { how: parseAsString.positional() },
        run: (context) => MISDEEDS[context.args.how](context),
      }),
      read: tool("read", {
        args: { file: kit.parseAsInput },
        run: ({ args }) => args.file.text(),
        output: true,
      }),
      item: tool("item", {
        run: () => ({ id: 1 }),
        output: { schema: z.object({ id: z.number() }) },
      }),
      count: tool("count", {
        args: { to: kit.parseAsInteger.withRequired() },
        async *run({ args }) {
          for (let n = 0; n < args.to; n++) yield n;
        },
        output: { schema: z.number() },
      }),
      wipe: tool("wipe", { run: () => console.log("wiped") }, "destroy"),
      unmarked: async () => {
        console.log("printed on import");
        return defineCommand({ meta: { name: "unmarked" }, run() {} });
      },
      hidden: { load: async () => tool("hidden", { run() {} }), hidden: true },
      mcp: () => import("curtaincall/mcp"),
    },
  }),
  { envPrefix: "SERVED", config: configFile({ name: "served" }) },
);
