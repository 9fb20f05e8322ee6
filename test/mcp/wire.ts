// A client that writes the protocol's lines itself, to send what the official client never would.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { once, ownCopy } from "../support/packed.ts";
import { BUN, newFolder, ROOT, until } from "../support/processes.ts";

export const INITIALIZE = JSON.stringify({
  jsonrpc: "2.0",
  id: 0,
  method: "initialize",
  params: {
    protocolVersion: "2025-11-25",
    capabilities: {},
    clientInfo: { name: "test", version: "1" },
  },
});

/** The source of a program that serves `commands`, in which `tool(fields, effect)` defines one. */
export const serving = (commands, before = "") => `import * as k from "curtaincall";
  ${before}
  const tool = (fields, effect = "read") =>
    k.defineCommand({ meta: { name: "tool", effect }, run: ({ args }) => args, output: true, ...fields });
  const commands = { ${commands}, mcp: () => import("curtaincall/mcp") };
  await k.runMain(k.defineCommand({ meta: { name: "app" }, commands }));`;

/** A project with a copy of the packed kit, and links to the SDK and the libraries. */
const servingProject = once(async () => {
  const { cwd } = await ownCopy();
  for (const name of ["zod", "@clack", "@modelcontextprotocol"])
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  return cwd;
});

/** Writes a program beside the packed kit and the SDK, and gives its path. */
export async function install(source) {
  return join(newFolder(join(await servingProject(), "p-"), { "app.ts": source }), "app.ts");
}

/** The line for a call. `inputs` may be JSON text, which is then sent as it is. */
export function callLine(id, name, inputs = {}, meta = {}) {
  const json = typeof inputs === "string" ? inputs : JSON.stringify(inputs);
  const params = `{"name":${JSON.stringify(name)},"arguments":${json},"_meta":${JSON.stringify(meta)}}`;
  // The id comes last, as the official client sends it.
  return `{"jsonrpc":"2.0","method":"tools/call","params":${params},"id":${id}}`;
}

export const textsOf = ({ content }) => content.map(({ text }) => text);

/** Starts a server, from a file or a whole command line, and shakes hands with it. */
export async function open(program, { words = [], opening = INITIALIZE, ...options } = {}) {
  const argv = [...(Array.isArray(program) ? program : [BUN, program]), "mcp", ...words];
  const child = Bun.spawn(argv, { stdin: "pipe", stderr: "inherit", ...options });
  const messages = [];
  const reading = (async () => {
    let rest = "";
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      messages.push(...lines.map((line) => JSON.parse(line)));
    }
  })();
  let lastId = 0;
  const ask = async (line, id) => {
    const from = messages.length;
    await child.stdin.write(`${line}\n`);
    await child.stdin.flush();
    const answer = () =>
      messages.slice(from).find((message) => message.id === id && !message.method);
    await until(answer);
    return answer();
  };
  await ask(opening, 0);
  return {
    child,
    messages,
    ask,
    async call(name, inputs, meta) {
      const id = ++lastId;
      const { result, error } = await ask(callLine(id, name, inputs, meta), id);
      return result ?? { error };
    },
    async tools() {
      const id = ++lastId;
      return (await ask(JSON.stringify({ jsonrpc: "2.0", id, method: "tools/list" }), id)).result
        .tools;
    },
    async [Symbol.asyncDispose]() {
      child.kill();
      await Promise.all([child.exited, reading]);
    },
  };
}
