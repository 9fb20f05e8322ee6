import { $, step } from "curtaincall/script";

for (let count = Number(process.argv[2]); count > 0; count--) {
  await step("Serve", async () => {
    const server = $`/bin/sh -c ${"echo ready; exec sleep 600"}`.quiet().start();
    await server.waitFor({ output: "ready\n" });
  });
}
console.log("done");
