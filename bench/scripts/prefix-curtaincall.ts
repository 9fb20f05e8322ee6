import { $, parallel } from "curtaincall/script";

const [, , count, format] = process.argv;
// `env` starts the real program, and not the builtin of Bun's shell.
const print = () => $`env seq -f ${format} ${count}`;
await parallel({ a: print, b: print });
