import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { type Bench, bun } from "./tables.ts";

const PROGRAM = "programs/served.ts";

async function timed(call: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  const result = JSON.stringify(await call());
  if (!result.includes("Hello world!")) throw new Error(`a wrong result: ${result}`);
  return performance.now() - start;
}

/** A call of a tool, from request to answer, beside the same command as a process of the caller's. */
export async function mcp({ folder: cwd, rounds }: Bench): Promise<void> {
  const env = { PATH: process.env.PATH ?? "" };
  const client = new Client({ name: "bench", version: "1" });
  await client.connect(
    new StdioClientTransport({ command: bun, args: [PROGRAM, "mcp"], cwd, env }),
  );
  const [calls, runs]: [number[], number[]] = [[], []];
  for (let round = 0; round < rounds; round++) {
    calls.push(await timed(() => client.callTool({ name: "greet", arguments: { name: "world" } })));
    runs.push(
      await timed(() =>
        Bun.spawn([bun, PROGRAM, "greet", "--name", "world", "--json"], { cwd, env }).stdout.text(),
      ),
    );
  }
  await client.close();
  const median = (times: number[]) => times.sort((a, b) => a - b)[times.length >> 1] as number;
  console.log(
    `\nAn MCP call takes ${(median(calls) / median(runs)).toFixed(2)} times the same command run directly.`,
  );
}
