import { $ } from "curtaincall/script";

for (let count = Number(process.argv[2]); count > 0; count--) await $`/bin/sleep 0`;
console.log("done");
