// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source code
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { mask } from "../../../src/cli/build/code/mask.ts";
import { ROOT } from "../../support/processes.ts";

test.each([
  "a // KEY\nCODE /* KEY */",
  "#!/KEY\nCODE",
  "'KEY \\' KEY' + \"KEY\" + CODE",
  "`KEY ${{ a: `KEY${CODE}` }} KEY \\` \\${KEY}` + CODE",
  "a = /KEY[/'`]\\/KEY/g; CODE",
  "if (a) /KEY'/.test(CODE)",
  "return /KEY`/.test(CODE)",
  "[.../KEY'/.exec(CODE)]",
  "(a) / CODE / b[0] / CODE / c++ / CODE / d! / CODE / 2",
  "a.return / CODE / 2",
  "<p a={b}/>; CODE; <br/>; CODE",
  "<p>It's {CODE}</p>; CODE\n'KEY'",
  "'é😀KEY'; CODE",
])("in %j, only code is left", (text) => {
  const places = (it, word) => [...it.matchAll(word)].map(({ index }) => index);
  expect(places(mask(text), /KEY|CODE/g)).toEqual(places(text, /CODE/g));
  expect(mask(text)).toHaveLength(text.length);
});

test("the brackets of real code still pair up", () => {
  const files = [
    "src/**/*.ts",
    "node_modules/{zod,js-yaml,figlet,execa}/**/*.{js,mjs,cjs}",
  ].flatMap((glob) => [...new Bun.Glob(glob).scanSync(ROOT)]);
  const isUnpaired = (file) => {
    const masked = mask(readFileSync(join(ROOT, file), "utf8"));
    return ["()", "[]", "{}"].some(([a, b]) => masked.split(a).length !== masked.split(b).length);
  };
  expect(files.length).toBeGreaterThan(500);
  expect(files.filter(isUnpaired)).toEqual([]);
});
