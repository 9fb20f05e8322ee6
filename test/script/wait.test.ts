import { expect, test } from "bun:test";
import { join } from "node:path";
import { $, step, waitFor } from "curtaincall/script";
import { portsInNetstat } from "../../src/script/ports.ts";
import { failure } from "../support/commands.ts";
import { BUN, isAlive, must, readOr, run, scratch } from "../support/processes.ts";
import { bare, inRun } from "../support/scripts.ts";

const serve = (fetch, more) => Bun.serve({ hostname: "127.0.0.1", port: 0, fetch, ...more });

test.each(["port", "url", "file"])("a %s from before the job fails its waitFor", async (kind) => {
  using stale = serve(() => new Response("stale"));
  const target = { [kind]: { port: stale.port, url: stale.url, file: "ready" }[kind] };
  const result = await inRun(
    async () => {
      await waitFor(target);
      console.log((await failure($`sleep 600`.start().waitFor(target))).code);
    },
    { cwd: scratch({ ready: "" }) },
  );
  expect(result).toMatchObject({ exitCode: 0, stdout: "ALREADY_THERE\n" });
});

test("what the job made is not stale, however late the script waits for it", async () => {
  const server = `const { port } = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response("up") });
    await Bun.write("ready", ""); console.log("listening on", port)`;
  const result = await inRun(
    async () => {
      const job = $`${BUN} -e ${server}`.quiet().start();
      const [, port] = await job.waitFor({ output: /listening on (\d+)\n/ });
      const url = `http://localhost:${port}`;
      for (const target of [{ port: +port }, { url }, { file: "ready" }]) await job.waitFor(target);
      console.log(await (await fetch(url)).text());
    },
    { cwd: scratch() },
  );
  expect(result).toMatchObject({ exitCode: 0, stdout: "up\n" });
});

test("listening ports are found in the netstat of macOS, and of Windows in any language", () => {
  const text = `tcp4  0  0  127.0.0.1.3000  *.*  LISTEN
    tcp46 0  0  *.8080  *.*  LISTEN
    tcp4  0  0  127.0.0.1.50000  127.0.0.1.3000  ESTABLISHED
    udp4  0  0  *.5353  *.*
    TCP  0.0.0.0:135  0.0.0.0:0  ABHÖREN
    TCP  [::]:445  [::]:0  LISTENING
    TCP  127.0.0.1:50001  127.0.0.1:135  HERGESTELLT\n`;
  expect(portsInNetstat(text)).toEqual([3000, 8080, 135, 445]);
});

test.each([
  [200, 502, 0],
  [503, 200, 1],
])(
  "a local server that says %d is believed over a proxy that says %d",
  async (own, other, status) => {
    using server = serve(() => new Response("", { status: own }));
    using proxy = serve(() => new Response("", { status: other }));
    const argv = await bare(
      `await waitFor({ url: "${server.url}" }, { timeout: ${status ? 500 : 20_000} });`,
    );
    const env = {
      HTTP_PROXY: `${proxy.url}`,
      http_proxy: `${proxy.url}`,
      NO_PROXY: "",
      no_proxy: "",
    };
    expect((await run(argv, { env })).status).toBe(status);
  },
);

test("a local server may sign its own certificate", async () => {
  const cwd = scratch();
  const make = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=localhost";
  await must(["openssl", ...make.split(" ")], { cwd });
  const tls = { key: Bun.file(join(cwd, "key")), cert: Bun.file(join(cwd, "cert")) };
  using server = serve(() => new Response(""), { tls });
  expect((await inRun(() => waitFor({ url: server.url }))).exitCode).toBe(0);
});

test("a request that is never answered does not use up the wait", async () => {
  let requests = 0;
  const server = serve(() => (++requests === 1 ? new Promise(() => {}) : new Response("")));
  const result = await inRun(() => waitFor({ url: server.url }));
  server.stop(true);
  expect([result.exitCode, requests]).toEqual([0, 2]);
});

test("a job's stdin stays open until the job is stopped", async () => {
  // `cat` would end with 0 at once on a closed stdin. `timeout` gives 124 if it has to end it.
  const result = await inRun(async () => {
    console.log(await $`timeout 0.2 cat`.nothrow().start().exited);
  });
  expect(result.stdout).toBe("124\n");
});

test.each(["job", "child"])(
  "stop(signal) sends that signal to a %s's tree, and waits",
  async (kind) => {
    const cwd = scratch();
    const script = "trap 'echo hup > got; exit' HUP; sleep 600 & echo $! > pid; touch ready; wait";
    const result = await inRun(
      () =>
        step("s", async ({ spawn }) => {
          const started = kind === "job" ? $`sh -c ${script}`.start() : spawn(["sh", "-c", script]);
          await waitFor({ file: "ready" });
          await started.stop("SIGHUP");
          console.log(readOr(join(cwd, "got")).trim(), isAlive(readOr(join(cwd, "pid")).trim()));
        }),
      { cwd },
    );
    expect(result).toMatchObject({ exitCode: 0, stdout: "hup false\n" });
  },
);
