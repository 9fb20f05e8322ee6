// A server to try `cli.ts` with. It keeps its repositories in memory, and accepts one token.
import type { Repo } from "./base.ts";

export const TOKEN = "open-sesame";

export function serve(port: number): Bun.Server<undefined> {
  const owner = { login: "ada" };
  const repos = new Map<string, Repo>([
    ["engine", { name: "engine", stars: 1843, isPrivate: false, owner }],
    ["notes", { name: "notes", stars: 7, isPrivate: true, owner }],
  ]);
  return Bun.serve({
    hostname: "localhost",
    port,
    fetch({ url, method, headers }) {
      if (headers.get("authorization") !== `Bearer ${TOKEN}`)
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
