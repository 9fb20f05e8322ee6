import { $ } from "bun";

const line = { raw: process.argv[3] as string };
for (let count = Number(process.argv[2]); count > 0; count--) await $`${line}`.text();
console.log("done");
