// A CI step that starts a server, tests it from a temporary folder, and leaves nothing behind,
// even if the job is cancelled or killed.
import { CliError, defineCommand, parseAsDuration, parseAsPort, runMain } from "curtaincall";
import { $, step } from "curtaincall/script";

const SERVER = `Bun.serve({ hostname: "127.0.0.1", fetch: () => new Response(Bun.file("index.html")) })`;

await runMain(
  defineCommand({
    meta: { name: "ci", description: "Smoke-test a page on a real server" },
    args: {
      port: parseAsPort.withDefault(38417),
      soak: parseAsDuration.withDefault(0).withDescription("Keep checking for this long"),
    },
    run: ({ args: { port, soak } }) =>
      step("Smoke test", async ({ tempDir, signal }) => {
        const [folder, url, end] = [await tempDir(), `http://127.0.0.1:${port}`, Date.now() + soak];
        await Bun.write(`${folder}/index.html`, "<h1>It works</h1>");
        const server = $`PORT=${port} bun -e ${SERVER}`.cwd(folder).start();
        await server.waitFor({ url });
        console.warn(`serving ${folder} at ${url} (pid ${server.pid})`);
        do {
          const page = await (await fetch(url, { signal })).text();
          if (!page.includes("It works")) throw new CliError("the page is wrong");
        } while (Date.now() < end);
      }),
  }),
);
