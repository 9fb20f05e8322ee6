import { describe, expect, test } from "bun:test";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { exports } from "../../package.json";
import { packedFolder, typeCheck } from "../support/packed.ts";
import { ROOT, readOr, run } from "../support/processes.ts";

const PAGES = ["README.md", ...new Bun.Glob("docs/*.md").scanSync(ROOT)];
const read = (page) => readOr(join(ROOT, page));
const blocks = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\`$`, "gm"))].map(
    ([, text]) => text,
  );

const ENTRIES = ["", "/script", "/prompts", "/testing", "/config"];
const entryOf = new Map();
for (const entry of ENTRIES.map((path) => `curtaincall${path}`))
  for (const name of Object.keys(await import(entry))) entryOf.set(name, entry);
entryOf.delete("default");
const imports = [...entryOf].map(([name, entry]) => `import { ${name} } from "${entry}";`);

/**
 * A page's files. A block that starts with a comment such as `// cli.ts` gets that name. A short
 * example, which imports nothing, gets the kit's exports.
 */
function filesOf(page) {
  const named = (text) => /^(?:\/\/|#) (\S+\.\w+)\n/.exec(text)?.[1];
  const whole = (text) => (/^import /m.test(text) ? text : `${imports.join("\n")}\n{\n${text}}`);
  const all = ["ts", "toml"].flatMap((language) => blocks(page, language));
  return Object.fromEntries(
    all.map((text, at) => (named(text) ? [named(text), text] : [`block-${at}.ts`, whole(text)])),
  );
}

/** The anchors of a page's headings, as GitHub makes them. */
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe.each(PAGES)("%s", (page) => {
  if (blocks(page, "(?:ts|console)").length > 0)
    test("its code compiles, and its transcripts are what happens", async () => {
      const cwd = await packedFolder({ ...filesOf(page), ".git": "" });
      expect(await typeCheck(cwd, { moduleDetection: "force" })).toEqual({ status: 0, output: "" });
      const env = {
        XDG_CONFIG_HOME: cwd,
      };
      for (const step of blocks(page, "console").flatMap((text) => text.split(/^\$ /m).slice(1))) {
        const [line] = step.split("\n", 1);
        const { stdout } = await run(["bash", "-c", `exec 2>&1\n${line}`], { cwd, env });
        expect(`${line}\n${stdout.replaceAll(cwd, "/project")}`).toBe(step);
      }
    });

  test("its links lead somewhere", () => {
    const isBroken = ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
    };
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)];
    expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
  });
});

test("the README lists every page", () => {
  expect(PAGES.slice(1).filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("the API reference names every export", async () => {
  const clack = Object.keys(await import("@clack/prompts"));
  const entries = Object.keys(exports).filter((entry) => !entry.endsWith(".json"));
  const modules = await Promise.all(entries.map((entry) => import(`curtaincall${entry.slice(1)}`)));
  const names = modules
    .flatMap(Object.keys)
    .filter((name) => name !== "default" && !clack.includes(name));
  expect(
    names.filter(
      (name) => !new RegExp(`\`${RegExp.escape(name)}(?!\\w)`).test(read("docs/api.md")),
    ),
  ).toEqual([]);
});
