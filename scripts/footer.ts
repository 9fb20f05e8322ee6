import { runInNewContext } from "node:vm";

// Bun writes a CommonJS bundle as one expression, `(function (exports, require, module) { … })`.
// It runs that file as a script, and calls the function that is the script's value. Any other
// reader takes the file for ordinary CommonJS, in which nothing calls the function. A bundler is
// such a reader, and a later Bun could be one. The footer continues the expression, to suit both.

const IS_COMMON_JS = '(typeof module=="object"&&this===module.exports)';

/**
 * A `require` for a bundler, which cannot follow the calls inside the function. `targets` holds what
 * each specifier leads to. Any other specifier names a built-in module.
 */
function bundledRequire(targets: ReadonlyMap<string, string>): string {
  const cases = [...targets].map(([id, target]) => `case"${id}":return require("${target}");`);
  return `Object.assign(id=>{switch(id){${cases.join("")}}return require(id)},{cache:{}})`;
}

/** The text that follows a bundle's function. It calls the function only in ordinary CommonJS. */
export function footerFor(targets: ReadonlyMap<string, string>): string {
  // A bundler's `module` has no `children`.
  const load = `"children"in module?require:${bundledRequire(targets)}`;
  return `[${IS_COMMON_JS}?"apply":"valueOf"](this,${IS_COMMON_JS}&&[exports,${load},module])`;
}

/** Throws unless a bundle with its footer is still a script whose value is a function. */
export function checkFooter(name: string, code: string): void {
  let cause: unknown;
  try {
    if (typeof runInNewContext(code) === "function") return;
  } catch (error) {
    cause = error;
  }
  throw new Error(
    `Bun ${Bun.version} did not write ${name} as one function, which scripts/footer.ts needs`,
    { cause },
  );
}
