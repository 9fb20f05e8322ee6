import concurrently from "concurrently";

const [, , count, format] = process.argv;
const command = `env seq -f '${format}' ${count}`;
await concurrently([
  { name: "a", command },
  { name: "b", command },
]).result;
