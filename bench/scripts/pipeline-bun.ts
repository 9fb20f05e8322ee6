import { $ } from "bun";

for (let count = Number(process.argv[2]); count > 0; count--) await $`/bin/echo a | tr a b`.text();
console.log("done");
