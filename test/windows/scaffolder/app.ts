import { cpSync } from "node:fs";

cpSync(new URL("template", import.meta.url), "made", { recursive: true });
const worker = new Worker(new URL("work.ts", import.meta.url));
const { data } = await new Promise<MessageEvent>((resolve) => {
  worker.onmessage = resolve;
});
worker.terminate();
const name = `${process.argv[2]}`;
console.log(data, await import(name).catch(() => "not found"));
