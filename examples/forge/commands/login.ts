import { defineCommand, parseAsBoolean, parseAsString } from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { base, type Connection, request } from "../base.ts";

export default defineCommand({
  meta: { name: "login" },
  parent: base,
  args: {
    token: parseAsString
      .secret()
      .trusted()
      .withDescription("The token to save, or - to read it from stdin"),
    web: parseAsBoolean.withDescription("Log in through the browser"),
  },
  rules: { conflicts: [["token", "web"]] },
  async run({ args: { apiUrl, web }, ask, signal }) {
    const { host } = apiUrl;
    const token = web
      ? await (await import("../device.ts")).tokenFromBrowser(apiUrl, signal)
      : await ask("token", { message: `Token for ${host}?` });
    const tokens = { [host]: token };
    const { login } = await request<{ login: string }>({ apiUrl, tokens }, "user", { signal });
    // The function runs under the lock, so a login to another host at the same time is kept.
    await saveConfig<Connection>((saved) => ({ apiUrl, tokens: { ...saved.tokens, ...tokens } }));
    console.log(`Logged in to ${host} as ${login}`);
  },
});
