import concurrently from "concurrently";

const command = `seq -f "line %.0f of a build log, about as long as most" ${process.argv[2]}`;
await concurrently([
  { name: "a", command },
  { name: "b", command },
]).result;
