import { defineCommand, parseAsBoolean, parseAsString } from "curtaincall";
import { base, type Connection, type Repo, request } from "../base.ts";

const repo = parseAsString
  .positional()
  .withDescription("The repository's name")
  .withCompletion<Connection>(async (_word, { args: { apiUrl, tokens } }) => {
    if (!apiUrl || !tokens) return [];
    const signal = AbortSignal.timeout(2000);
    const repos = await request<Repo[]>({ apiUrl, tokens }, "repos", { signal }).catch(() => []);
    return repos.map(({ name }) => name);
  });

export default defineCommand({
  meta: { name: "delete", effect: "destroy" },
  parent: base,
  args: { repo, dryRun: parseAsBoolean.withDescription("Only say what would be deleted") },
  confirm: ({ args }) => !args.dryRun && `Delete ${args.repo} from ${args.apiUrl.host}?`,
  async run({ args, signal }) {
    const method = args.dryRun ? "GET" : "DELETE";
    const path = `repos/${encodeURIComponent(args.repo)}`;
    const { name } = await request<Repo>(args, path, { method, signal });
    return { name, deleted: !args.dryRun };
  },
  output: { text: ({ name, deleted }) => `${deleted ? "Deleted" : "Would delete"} ${name}` },
});
