import { defineCommand } from "curtaincall";
import { base } from "../base.ts";

export default defineCommand({
  parent: base,
  meta: { name: "clear", description: "Delete finished tasks", effect: "destroy" },
  run({ state }) {
    state.db.run("delete from tag where task in (select id from task where done)");
    return { deleted: state.db.run("delete from task where done").changes };
  },
  output: true,
});
