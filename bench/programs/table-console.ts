import { rows } from "./rows.ts";

console.table(rows);
