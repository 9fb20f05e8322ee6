import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { $, step, waitFor } from "curtaincall/script";
import { socketsInLsof, socketsInNetstat } from "../../src/script/ports.ts";
import { failure } from "../support/commands.ts";
import { BUN, freePort, isAlive, must, readOr, run, scratch, start } from "../support/processes.ts";
import { bare, inRun, sh } from "../support/scripts.ts";
import { as, USERS } from "../support/users.ts";

const serve = (fetch, more) => Bun.serve({ hostname: "127.0.0.1", port: 0, fetch, ...more });

test.each(["port", "url", "file"])("a %s from before the job fails its waitFor", async (kind) => {
  using stale = serve(() => new Response("stale"));
  const target = { [kind]: { port: stale.port, url: stale.url, file: "ready" }[kind] };
  const result = await inRun(
    async () => {
      await waitFor(target);
      console.log((await failure($`sleep 600`.start().waitFor(target, { timeout: 2000 }))).code);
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

/** The source of a server that prints its port. */
const server = (port) =>
  `console.log("port", Bun.serve({ hostname: "127.0.0.1", port: ${port}, fetch: () => new Response("up") }).port);`;

describe.each(["early", "late"])("a waitFor that is called %s", (when) => {
  /** Starts a job, and gives the code of its `waitFor`'s error. A late call follows the job's output. */
  async function answerOf(command, target, { files, timeout } = {}) {
    const { stdout, stderr } = await inRun(
      async () => {
        const job = command().quiet().start();
        if (when === "late") await job.waitFor({ output: "port" });
        const wait = job.waitFor(target, { timeout });
        console.log(await wait.then(() => "ready").catch(({ code }) => code));
      },
      { cwd: scratch(files) },
    );
    return stdout.trim() + stderr;
  }

  test.each([
    ["rewrites", "sleep 0.1; echo new > app.pid; echo port; exec sleep 600", "ready"],
    ["rewrites at once", "echo new > app.pid; echo port; exec sleep 600", "ready"],
    ["writes as its last act", "sleep 0.1; echo new > app.pid; echo port", "ready"],
    ["leaves alone", "echo port; exec sleep 600", "ALREADY_THERE"],
  ])("of an old file that the job %s", async (_how, script, answer) => {
    const options = { files: { "app.pid": "old" }, timeout: answer === "ready" ? undefined : 300 };
    expect(await answerOf(() => $`sh -c ${script}`, { file: "app.pid" }, options)).toBe(answer);
  });

  test("finds text that a great deal of output has followed", async () => {
    const script = "echo compiled; seq 200000; echo port; exec sleep 600";
    expect(await answerOf(() => $`sh -c ${script}`, { output: "compiled" })).toBe("ready");
  });

  test("refuses a stale server, although the job has opened another port", async () => {
    using stale = serve(() => new Response("stale"));
    const job = () => $`${BUN} -e ${server(0)}`;
    expect(await answerOf(job, { url: stale.url })).toBe("ALREADY_THERE");
  });

  test("accepts an older proxy in front of the job", async () => {
    const port = freePort();
    const down = () => new Response("", { status: 502 });
    using proxy = serve(() => fetch(`http://127.0.0.1:${port}`, { keepalive: false }).catch(down));
    expect(await answerOf(() => $`${BUN} -e ${server(port)}`, { url: proxy.url })).toBe("ready");
  });

  test("accepts a port that the job takes over from a stale server", async () => {
    const port = freePort();
    const stale = start([BUN, "-e", server(port)]);
    await stale.seen("port");
    const script = `kill $0; until "$1" -e "$2" 2>/dev/null; do :; done`;
    const job = () => $`sh -c ${script} ${stale.child.pid} ${BUN} ${server(port)}`;
    expect(await answerOf(job, { port })).toBe("ready");
  });
});

test.skipIf(USERS.length === 1)(
  "another user's server is stale if it answers at once, and is warned of later",
  async () => {
    using other = serve(() => new Response(""));
    const wait = `job.waitFor({ port: ${other.port} }).catch(({ code }) => console.log(code))`;
    const { argv, ...options } = as(
      "nobody",
      await bare(`const job = $\`sleep 600\`.start(); await ${wait}; await ${wait};`),
    );
    expect(await run(argv, options)).toEqual({
      status: 0,
      stdout: "ALREADY_THERE\n",
      stderr: expect.stringMatching(/^warning: port \d+ .* a stale server answers there\n$/),
    });
  },
);

test.skipIf(!Bun.which("strace"))("a job lists no ports unless one is waited for", async () => {
  const argv = await bare(
    `await ${sh("echo up; exec sleep 600")}.start().waitFor({ output: "up" });`,
  );
  const { status, stderr } = await run(["strace", "-e", "trace=%file", ...argv]);
  expect([status, stderr.includes("/proc/self"), stderr.includes("/proc/net")]).toEqual([
    0,
    true,
    false,
  ]);
});

test.skipIf(!Bun.which("lsof"))("a listener is found in what the real lsof prints", async () => {
  using listener = serve(() => new Response(""));
  const text = await must(["lsof", "-nP", "-iTCP", "-Ts", "-FpnT", "-a", "-p", `${process.pid}`]);
  expect(socketsInLsof(text)).toContainEqual({
    port: listener.port,
    peerPort: undefined,
    pids: [process.pid],
  });
});

test("a closed socket of macOS does not count as listening", () => {
  const text =
    "p7\nf3\nn*:3000\nTST=LISTEN\nf4\nn*:4000\nTST=CLOSED\np8\nf5\nn[::1]:5000->[::1]:3000\nTST=ESTABLISHED\n";
  expect(socketsInLsof(text)).toEqual([
    { port: 3000, peerPort: undefined, pids: [7] },
    { port: 5000, peerPort: 3000, pids: [8] },
  ]);
});

test("sockets are found in the netstat of Windows, in any language", () => {
  const text = `  TCP  0.0.0.0:135  0.0.0.0:0  ABHÖREN  900
    TCP  [::]:445  [::]:0  LISTENING  4
    TCP  127.0.0.1:50001  127.0.0.1:135  WARTEND  0
    UDP  0.0.0.0:5353  *:*  12\n`.replaceAll("\n", "\r\n");
  expect(socketsInNetstat(text)).toEqual([
    { port: 135, peerPort: undefined, pids: [900] },
    { port: 445, peerPort: undefined, pids: [4] },
    { port: 50001, peerPort: 135, pids: [] },
  ]);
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
