import { execa } from "execa";

for (let count = Number(process.argv[2]); count > 0; count--) {
  const server = execa({ reject: false })`/bin/sh -c ${"echo ready; exec sleep 600"}`;
  await server.iterable().next();
  server.kill();
  await server;
}
console.log("done");
