import { defineCommand, parseAsInteger } from "curtaincall";
import { base, type Repo, request } from "../base.ts";

export default defineCommand({
  meta: { name: "list", effect: "read" },
  parent: base,
  args: { limit: parseAsInteger.withRange(1).withDefault(30).withDescription("The most to show") },
  run: ({ args, signal }) => request<Repo[]>(args, `repos?limit=${args.limit}`, { signal }),
  output: { columns: ["name", { header: "owner", value: (repo) => repo.owner.login }, "stars"] },
});
