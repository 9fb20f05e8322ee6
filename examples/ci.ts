// A CI step that starts a server, tests it from a temporary folder, and leaves nothing behind,
// even if the job is cancelled or killed.
import { join } from "node:path";
import { CliError, defineCommand, parseAsDuration, runMain } from "curtaincall";

const SERVER = `
const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response(Bun.file("index.html")) });
process.send(server.url.href);`;

await runMain(
  defineCommand({
    meta: { name: "ci", description: "Smoke-test a page on a real server" },
    args: { soak: parseAsDuration.withDefault(0).withDescription("Keep checking for this long") },
    async setup({ tempDir, spawn }) {
      const folder = await tempDir();
      await Bun.write(join(folder, "index.html"), "<h1>It works</h1>");
      const ready = Promise.withResolvers<string>();
      const server = spawn([process.execPath, "-e", SERVER], { cwd: folder, ipc: ready.resolve });
      server.exited.then(() => ready.reject(new CliError("the server did not start")));
      const url = await ready.promise;
      console.warn(`serving ${folder} at ${url} (pid ${server.pid})`);
      return { url };
    },
    async run({ args, state, signal }) {
      const end = Date.now() + args.soak;
      for (;;) {
        const page = await (await fetch(state.url, { signal })).text();
        if (!page.includes("It works")) throw new CliError("the page is wrong");
        if (Date.now() >= end) break;
        await Bun.sleep(100);
      }
      console.log("passed");
    },
  }),
);
