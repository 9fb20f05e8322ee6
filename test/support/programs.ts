import { join } from "node:path";
import { packedFolder } from "./packed.ts";
import { BUN } from "./processes.ts";

/** A program for the packed kit, with everything from `curtaincall` in scope. Gives its command line. */
export async function program(source, files = {}) {
  const names = Object.keys(await import("curtaincall")).join(", ");
  const folder = await packedFolder({
    "app.ts": `import { ${names} } from "curtaincall";\n${source}`,
    ...files,
  });
  return [BUN, join(folder, "app.ts")];
}

/** A program whose one command has these fields, and then goes on with `after`. */
export function command(fields, { before = "", after = "", options = "{}" } = {}) {
  return program(
    `${before}\nawait runMain(defineCommand({ meta: { name: "app" }, ${fields} }), ${options});\n${after}`,
  );
}

/** Source text that waits until a file exists. */
export const untilFile = (name) =>
  `while (!(await Bun.file("${name}").exists())) await Bun.sleep(2);`;

/** Source text that waits for whole lines in a file. The shell's `>` makes the file before it writes. */
export const untilLines = (name, count = 1) =>
  `while ((await Bun.file("${name}").text().catch(() => "")).split("\\n").length <= ${count}) await Bun.sleep(2);`;

/** Source text for a hook's last line: says that it is ready, and never ends. */
export const WAIT = `console.warn("ready"); await new Promise(() => setInterval(() => {}, 1000));`;
