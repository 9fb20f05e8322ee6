// A dev runner: a type checker, a bundler and a server run side by side. Ctrl-C ends all three, and
// so does the end of any one. Start it with `bun run dev.ts`, which finds tsc and esbuild in node_modules.
import { defineCommand, parseAsPort, parseAsString, runMain } from "curtaincall";
import { $, parallel, waitFor } from "curtaincall/script";

const SERVER = `Bun.serve({
  hostname: "localhost",
  async fetch({ url }) {
    const file = Bun.file("dist" + new URL(url).pathname);
    return (await file.exists()) ? new Response(file) : new Response("not found", { status: 404 });
  },
})`;

await runMain(
  defineCommand({
    meta: { name: "dev", description: "Check, bundle and serve a project while it changes" },
    args: {
      entry: parseAsString.withDefault("src/main.ts").withDescription("The file to bundle"),
      port: parseAsPort.withDefault(3000),
    },
    async run({ args: { entry, port } }) {
      await parallel(
        {
          types: () => $`tsc --noEmit --watch --pretty`,
          // esbuild stops watching when its stdin closes. The stdin of a job stays open.
          bundle: () => $`esbuild ${entry} --bundle --outdir=dist --watch`.start().exited,
          async server() {
            await waitFor({ file: "dist" });
            const server = $`PORT=${port} bun -e ${SERVER}`.start();
            await server.waitFor({ port });
            console.log(`http://localhost:${port}`);
            await server.exited;
          },
        },
        { race: true },
      );
    },
  }),
);
