import { $, parallel } from "curtaincall/script";

const print = () => $`seq -f "line %.0f of a build log, about as long as most" ${process.argv[2]}`;
await parallel({ a: print, b: print });
