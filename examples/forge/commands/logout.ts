import { defineCommand } from "curtaincall";
import { saveConfig } from "curtaincall/config";
import { base } from "../base.ts";

export default defineCommand({
  meta: { name: "logout" },
  parent: base,
  run: ({ args }) => saveConfig({ [`tokens.${args.apiUrl.host}`]: null }),
});
