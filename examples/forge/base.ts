import {
  CliError,
  defineCommand,
  type InferArgs,
  parseAsRecord,
  parseAsString,
  parseAsUrl,
} from "curtaincall";

export interface Repo {
  name: string;
  stars: number;
  isPrivate: boolean;
  owner: { login: string };
}

export const base = defineCommand({
  meta: { name: "forge", description: "Work with the repositories on a server" },
  args: {
    // A token goes to this address, so neither a cloned folder nor an agent may choose it.
    apiUrl: parseAsUrl
      .withDefault(new URL("http://localhost:8787/"))
      .trusted()
      .global()
      .withDescription("The server"),
    tokens: parseAsRecord(parseAsString)
      .secret()
      .trusted()
      .global()
      .withDescription("Your access token for each host"),
  },
});

export type Connection = InferArgs<typeof base>;

/** Sends a request to the server. */
export function send(apiUrl: URL, path: string, init: RequestInit): Promise<Response> {
  return fetch(new URL(path, apiUrl), init).catch((cause) => {
    throw new CliError(`cannot reach ${apiUrl}`, { cause });
  });
}

/** Calls the API with the token for its host, and gives the JSON that it answers with. */
export async function request<T>(
  { apiUrl, tokens }: Connection,
  path: string,
  init: RequestInit = {},
): Promise<T> {
  const token = tokens?.[apiUrl.host];
  if (!token)
    throw new CliError(`you are not logged in to ${apiUrl.host}`, { hint: "run 'forge login'" });
  const response = await send(apiUrl, path, {
    ...init,
    headers: { authorization: `Bearer ${token}` },
  });
  if (response.ok) return (await response.json()) as T;
  const hint = response.status === 401 ? "run 'forge login' again" : undefined;
  throw new CliError(`the server answered ${response.status} for /${path}`, { hint });
}
