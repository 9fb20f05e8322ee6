for (let count = Number(process.argv[2]); count > 0; count--) {
  const child = Bun.spawn(["/bin/sleep", "0"], { stdio: ["inherit", "inherit", "inherit"] });
  if ((await child.exited) !== 0) throw new Error("failed");
}
console.log("done");

export {};
