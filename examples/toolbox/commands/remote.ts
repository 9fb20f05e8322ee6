import { defineCommand } from "curtaincall";

export default defineCommand({
  meta: { name: "remote", description: "Manage remotes" },
  defaultCommand: "list",
  commands: {
    add: { load: () => import("./remote-add.ts"), description: "Add a remote" },
    list: { load: () => import("./remote-list.ts"), description: "List the remotes" },
  },
});
