import { defineCommand } from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { base, request } from "../base.ts";

export default defineCommand({
  meta: { name: "login" },
  parent: base,
  async run({ args: { apiUrl }, ask, signal }) {
    const token = await ask("token", { message: `Token for ${apiUrl.host}?` });
    const { login } = await request<{ login: string }>({ apiUrl, token }, "user", { signal });
    await saveConfig({ apiUrl, token });
    console.log(`Logged in as ${login}`);
  },
});
