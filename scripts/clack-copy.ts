import { inspect } from "node:util";
import type { BunPlugin } from "bun";

// Clack's own code is quick to start. Its imports are not: they build the process's streams, load
// five `node:` modules and compile large Unicode patterns. So the kit's copy of clack gets the
// stand-ins below for those imports. The screen tests compare the copy with the installed clack.

/** `styleText`, without the look at `process.stdout` that decides whether to colour. */
const UTIL = `const CODES = ${JSON.stringify({ ...inspect.colors })};
  export const stripVTControlCharacters = (text) => Bun.stripANSI(text);
  export const styleText = (styles, text) => [styles].flat().reduceRight((inner, style) => {
    const [open, close] = CODES[style].map((code) => "\\x1b[" + code + "m");
    return open + inner.replaceAll(close, close + open) + close;
  }, text);`;

/** Bun counts a tab as no cells, and `fast-string-width` counts it as eight. */
const STRING_WIDTH = `export default (text) =>
  Bun.stringWidth(text) + 8 * (text.split("\\t").length - 1);`;

/** Text that already fits is left as it is, without loading the library that wraps. */
const WRAP = `export const wrapAnsi = (text, columns, options) =>
  options?.trim === false && !text.includes("\\t") && !text.includes("\\r") &&
  text.split("\\n").every((line) => Bun.stringWidth(line) <= columns)
    ? text
    : require("real/fast-wrap-ansi").wrapAnsi(text, columns, options);`;

/**
 * A prompt makes its line editor before it draws. This `createInterface` makes the real editor at
 * its first use, or else just after the drawing. Clack needs the editor to get each key first, so
 * the editor's listeners are moved to the front.
 */
const READLINE = `Object.defineProperty(exports, "createInterface", { value(options) {
  let editor;
  const open = () => {
    if (editor) return editor;
    const { input } = options;
    const before = input.listeners("keypress");
    editor = process.getBuiltinModule("node:readline").createInterface(options);
    for (const listener of input.listeners("keypress").reverse())
      if (!before.includes(listener))
        input.prependListener("keypress", listener).removeListener("keypress", listener);
    return editor;
  };
  queueMicrotask(open);
  return new Proxy({}, { get(_, name) {
    if (name === "prompt" && !editor) return () => {};
    const value = open()[name];
    return typeof value === "function" ? value.bind(editor) : value;
  } });
} });`;

/** A `node:` module that is loaded when one of its exports is first read. */
function onDemand(id: string): string {
  const module = id === "node:process" ? "process" : `process.getBuiltinModule("${id}")`;
  const names = Object.keys(process.getBuiltinModule(id) as object).filter((it) => it[0] !== "_");
  return `for (const name of ${JSON.stringify(names)})
    Object.defineProperty(exports, name, { configurable: true, enumerable: true, get: () => ${module}[name] });`;
}

const STAND_INS: Record<string, string> = {
  "node:util": UTIL,
  "fast-string-width": STRING_WIDTH,
  "fast-wrap-ansi": WRAP,
  "node:readline": onDemand("node:readline") + READLINE,
};

/** Replaces clack's slow imports. */
export const quickImports: BunPlugin = {
  name: "quick-imports",
  setup(build) {
    const namespace = "stand-in";
    // The bundler asks no plugin to resolve a `node:` module, so those imports get another name.
    build.onLoad({ filter: /@clack[\\/].*\.mjs$/ }, async ({ path }) => ({
      contents: (await Bun.file(path).text()).replace(/(from ["'])node:/g, "$1stand-in/"),
    }));
    build.onResolve({ filter: /^stand-in\/|^fast-(string-width|wrap-ansi)$/ }, ({ path }) => ({
      path: path.replace("stand-in/", "node:"),
      namespace,
    }));
    build.onResolve({ filter: /^real\// }, ({ path }) => ({
      path: Bun.resolveSync(path.replace("real/", ""), import.meta.dir),
    }));
    build.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: STAND_INS[path] ?? onDemand(path),
      loader: "js",
    }));
  },
};
