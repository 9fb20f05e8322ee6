import { CliError, defineCommand, type InferArgs, parseAsString, parseAsUrl } from "curtaincall";

export interface Repo {
  name: string;
  stars: number;
  isPrivate: boolean;
  owner: { login: string };
}

export const base = defineCommand({
  meta: { name: "forge", description: "Work with the repositories on a server" },
  args: {
    // The token goes to this address, so neither a cloned folder nor an agent may choose it.
    apiUrl: parseAsUrl
      .withDefault(new URL("http://localhost:8787/"))
      .trusted()
      .global()
      .withDescription("The server"),
    token: parseAsString.secret().trusted().global().withDescription("Your access token"),
  },
});

export type Connection = InferArgs<typeof base>;

/** Calls the API, and gives the JSON that it answers with. */
export async function request<T>(
  { apiUrl, token }: Connection,
  path: string,
  init: RequestInit = {},
): Promise<T> {
  if (!token) throw new CliError("you are not logged in", { hint: "run 'forge login'" });
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(new URL(path, apiUrl), { ...init, headers }).catch((cause) => {
    throw new CliError(`cannot reach ${apiUrl}`, { cause });
  });
  if (response.ok) return (await response.json()) as T;
  const hint = response.status === 401 ? "run 'forge login' again" : undefined;
  throw new CliError(`the server answered ${response.status} for /${path}`, { hint });
}
