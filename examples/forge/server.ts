// A server to try `cli.ts` with. It keeps its repositories in memory, and accepts `TOKEN`
// and the tokens that it hands out for a device code.
import type { Repo } from "./base.ts";

export const TOKEN = "open-sesame";

/** A login that waits for the user's answer in the browser. */
interface DeviceLogin {
  userCode: string;
  deviceCode: string;
  answer: string | null;
}

function approvalPage({ userCode }: DeviceLogin): Response {
  const button = (answer: string) => `<button name="answer" value="${answer}">${answer}</button>`;
  const form = `<form method="post">Does your terminal show ${userCode}? ${button("allow")} ${button("deny")}</form>`;
  return new Response(form, { headers: { "content-type": "text/html" } });
}

/** `interval` is the number of seconds that a client waits between its polls for a token. */
export function serve(port: number, interval = 1): Bun.Server<undefined> {
  const owner = { login: "ada" };
  const repos = new Map<string, Repo>([
    ["engine", { name: "engine", stars: 1843, isPrivate: false, owner }],
    ["notes", { name: "notes", stars: 7, isPrivate: true, owner }],
  ]);
  const tokens = new Set([TOKEN]);
  const logins: DeviceLogin[] = [];
  return Bun.serve({
    hostname: "localhost",
    port,
    routes: {
      "/device/code": {
        POST({ url }) {
          const userCode = crypto.randomUUID().slice(0, 8).toUpperCase();
          const deviceCode = crypto.randomUUID();
          logins.push({ userCode, deviceCode, answer: null });
          return Response.json({
            device_code: deviceCode,
            user_code: userCode,
            verification_uri_complete: new URL(`/device?code=${userCode}`, url),
            interval,
          });
        },
      },
      // The page that the browser opens. Its buttons post back to the same address.
      "/device": async (request) => {
        const code = new URL(request.url).searchParams.get("code");
        const login = logins.find(({ userCode }) => userCode === code);
        if (!login) return new Response("There is no such code.", { status: 404 });
        if (request.method !== "POST") return approvalPage(login);
        login.answer = new URLSearchParams(await request.text()).get("answer");
        return new Response("You can close this page.");
      },
      "/device/token": {
        async POST(request) {
          const code = new URLSearchParams(await request.text()).get("device_code");
          const login = logins.find(({ deviceCode }) => deviceCode === code);
          const refuse = (error: string) => Response.json({ error }, { status: 400 });
          if (!login) return refuse("expired_token");
          if (!login.answer) return refuse("authorization_pending");
          logins.splice(logins.indexOf(login), 1);
          if (login.answer !== "allow") return refuse("access_denied");
          const token = crypto.randomUUID();
          tokens.add(token);
          return Response.json({ access_token: token });
        },
      },
    },
    fetch({ url, method, headers }) {
      if (!tokens.has(headers.get("authorization")?.replace("Bearer ", "") ?? ""))
        return new Response("", { status: 401 });
      const { pathname, searchParams } = new URL(url);
      const limit = Number(searchParams.get("limit") ?? repos.size);
      if (pathname === "/user") return Response.json(owner);
      if (pathname === "/repos") return Response.json([...repos.values()].slice(0, limit));
      const repo = repos.get(decodeURIComponent(pathname.replace("/repos/", "")));
      if (repo && method === "DELETE") repos.delete(repo.name);
      return repo ? Response.json(repo) : new Response("", { status: 404 });
    },
  });
}

if (import.meta.main) console.log(`Serving ${serve(8787).url}. The token is ${TOKEN}`);
