import { expect, test } from "bun:test";
import { join } from "node:path";
import { bunLicense } from "../../../src/cli/build/bun-license.ts";
import { ROOT, readOr } from "../../support/processes.ts";

const notice = bunLicense();

test("the notice names the running Bun, and the commits of its source", () => {
  expect(notice).toStartWith(`Bun ${Bun.version} `);
  expect(notice).toContain(`/bun/blob/${Bun.revision}/LICENSE.md`);
  expect(notice).toMatch(/\/WebKit\/tree\/[\da-f]{40}\n/);
  expect(notice).toMatch(/\/tinycc\/tree\/[\da-f]{40}\n/);
});

test("it has the whole text of the MIT licence", () => {
  const words = (text) => text.replace(/\s+/g, " ").trim();
  const [terms] = /Permission is hereby granted.*/s.exec(readOr(join(ROOT, "LICENSE")));
  expect(words(notice)).toContain(words(terms));
});

test("it names each library that Bun's manual puts under the LGPL", () => {
  const manual = readOr(join(ROOT, "node_modules/bun-types/docs/project/license.mdx"));
  const found = manual.matchAll(/^(?:Bun statically links |\| \[`)(\w+).*LGPL/gm);
  const libraries = [...found].map(([, name]) => name.toLowerCase());
  expect(libraries).toContain("javascriptcore");
  expect(libraries.filter((name) => !notice.toLowerCase().includes(name))).toEqual([]);
});
