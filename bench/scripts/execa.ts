import { execa } from "execa";

for (let count = Number(process.argv[2]); count > 0; count--)
  await execa({ stdio: "inherit" })`/bin/sleep 0`;
console.log("done");
