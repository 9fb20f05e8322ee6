import { defineCommand, runMain } from "curtaincall";
import { rows } from "./rows.ts";

await runMain(defineCommand({ meta: { name: "list" }, run: () => rows, output: true }));
