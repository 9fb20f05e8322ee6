import { defineCommand, parseAsString } from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { base, request } from "../base.ts";

export default defineCommand({
  meta: { name: "login" },
  parent: base,
  // This is not the global `token`. A token that is already saved would answer the question.
  args: { newToken: parseAsString.secret().trusted().withDescription("The token to save") },
  async run({ args: { apiUrl }, ask, signal }) {
    const token = await ask("newToken", { message: `Token for ${apiUrl.host}?` });
    const { login } = await request<{ login: string }>({ apiUrl, token }, "user", { signal });
    await saveConfig({ apiUrl, token });
    console.log(`Logged in as ${login}`);
  },
});
