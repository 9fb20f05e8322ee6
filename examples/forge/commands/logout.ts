import { defineCommand } from "curtaincall";
import { saveConfig } from "curtaincall/config";

export default defineCommand({
  meta: { name: "logout" },
  run: () => saveConfig({ token: null }),
});
