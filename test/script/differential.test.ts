import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { $ } from "curtaincall/script";
import fc from "fast-check";
import { scratch } from "../support/processes.ts";
import { expectSame, template } from "./differential.ts";

test.each(
  [
    (sh) => sh`echo "Hello World!"`,
    (sh) => sh`uname -s`,
    (sh) => sh`something-that-may-fail`,
    (sh) => sh`./a.txt`,
    (sh) => sh`sh -c ${"echo out; echo err >&2; exit 7"}`,
    (sh) => sh`sh -c ${"kill -9 $$"}`,
    (sh) => sh`cat < a.txt`,
    (sh) => sh`echo bun! > greeting.txt`,
    (sh) => sh`echo more >> a.txt`,
    (sh) => sh`cat nope 2> errors.txt`,
    (sh) => sh`cat a.txt nope &> both.txt`,
    (sh) => sh`cat nope 2>&1`,
    (sh) => sh`cat a.txt 1>&2`,
    (sh) => sh`cat < ${new Response("a response body")} | wc -w`,
    (sh) => sh`cat < ${new Blob(["a blob"])}`,
    (sh) => sh`od -c < ${new Uint8Array([0, 255, 10])}`,
    (sh) => sh`cat < ${new TextEncoder().encode("an array buffer").buffer}`,
    (sh, cwd) => sh`cat < ${Bun.file(join(cwd, "a.txt"))}`,
    (sh, cwd) => sh`echo new > ${Bun.file(join(cwd, "new.txt"))}`,
    (sh) => sh`echo "Hello World!" | wc -w`,
    (sh) => sh`echo Lines: $(wc -l < a.txt)`,
    (sh) => sh`
    REV=$(head -1 a.txt) # it's a comment with ${"a value"}
    echo tag:$REV "quoted:$REV" ${"after"}
  `,
    (sh) => sh`echo \`echo hi\``,
    (sh) => sh`FOO=${"bar; rm -rf sub"} printenv FOO`,
    (sh) => sh`echo $FOO`.env({ FOO: "bar" }),
    (sh) => sh`printenv FOO PWD`.env({ FOO: "bar", PATH: process.env.PATH }),
    (sh) => sh`pwd`,
    (sh) => sh`cd sub && pwd && ls`,
    (sh) => sh`ls sub; mkdir made; touch made/f; mv made moved; rm b.txt`,
    (sh) => sh`mkdir -p x/y`,
    (sh) => sh`ls nope`,
    (sh) => sh`which sh`,
    (sh) => sh`exit 3`,
    (sh) => sh`true && false || echo third`,
    (sh) => sh`seq 3 | head -2`,
    (sh) => sh`cat a.txt b.txt | sort -r|head -2`,
    (sh) => sh`cat nope`,
    (sh) => sh`which no-such-program | cat`,
    (sh) => sh`/bin/echo ${"x".repeat(200_000)}`,
    (sh) => sh`uname | /bin/echo ${"x".repeat(200_000)}`,
    (sh) => sh`cat nope | wc`,
    (sh) => sh`echo a b | wc`,
    (sh) => sh`echo -n | wc -c`,
    (sh) => sh`false | cat`,
    (sh) => sh`cat a.txt | false`,
    (sh) => sh`cat a.txt | echo last`,
    (sh) => sh`cat a.txt | sh -c ${"cat; exit 3"}`,
    (sh) => sh`sh -c ${"kill -9 $$"} | cat`,
    (sh) => sh`uname | sh -c ${"cat; kill -9 $$"}`,
    (sh) => sh`no-such-program | cat`,
    (sh) => sh`ls -a | sort`,
    (sh) => sh`ls -R | sort`,
    (sh) => sh`ls nope | cat`,
    (sh) => sh`seq 99999 | tail -1`,
    (sh) => sh`cd sub | pwd`,
    (sh) => sh`cat a.txt | A=b printenv A`,
    (sh) =>
      sh`env | grep -v CURTAINCALL_CHILD | sort`.env({
        "A-B": "c",
        IFS: "x",
        PATH: process.env.PATH,
      }),
    (sh) => sh`cat a.txt | awk '{ print $1 "\t" }' | tr -d '\n'`,
    (sh) => sh`printf [%s] '|' "|" ${"|"} a|cat`,
    (sh) => sh`cat nope || uname`,
    (sh) => sh`uname |`,
    (sh) => sh`| uname`,
    (sh) => sh`basename a/b.c`,
    (sh) => sh`bun --version`,
    (sh) => sh`echo **/c.ts`,
    (sh) => sh`echo ${"we[i]rd *"}/*.ts`,
    (sh) => sh`echo *.nope`,
    (sh) => sh`echo {1,2}{a,${"b,c"}}`,
    (sh) => sh`echo ~ ${"~"}`,
    (sh) => sh`if [[ -f a.txt ]]; then echo yes; else echo no; fi`,
    (sh) => sh`(cd sub; pwd); pwd`,
    (sh) => sh`echo ${{ raw: '$(echo foo) `echo bar` "baz"' }}`,
    (sh) => sh`printf [%s] ${["a b", ["c"], ""]} ${[]} x${["y", "z"]} ${1} ${null} ${true}`,
    (sh) => sh`${["printf", "%s"]} ${new URL("http://localhost/?a&b")}`,
    (sh) => sh`${"A=b"} true`,
    (sh) => sh`echo ${"x".repeat(200_000)} | wc -c`,
    (sh) => sh`echo (`,
    (sh) => sh`sleep 1 &`,
    (sh) => sh`echo ${{}}`,
    (sh) => sh`echo ${"a\0b"}`,
    (sh) => sh`echo a > ${new Blob([])}`,
    (sh) => sh`echo ${Buffer.from("a")}`,
    (sh) => sh``,
  ].map((make) => [String(make).replace(/\s+/g, " ").slice(0, 90), make]),
)("%s", (_name, make) => expectSame(make));

test.each([Uint8Array, Uint16Array, ArrayBuffer, SharedArrayBuffer])(
  "output into a %p",
  async (Kind) => {
    const fill = async (shell) => {
      const buffer = new Kind(8);
      await shell`echo ${"Hello World!"} > ${buffer}`;
      return [...new Uint8Array(buffer.buffer ?? buffer)];
    };
    expect(await fill($)).toEqual(await fill(Bun.$));
  },
);

test("the ways to read output, and the error's fields", async () => {
  const read = async (sh) => {
    const json = () => sh`printf ${'{"é": 1}\r\n\n'}`;
    const error = await sh`sh -c ${"echo 1; echo no >&2; exit 3"}`
      .quiet()
      .catch((thrown) => thrown);
    return [
      [await json().text(), await json().text("hex"), await json().json(), await json().bytes()],
      [
        await json().arrayBuffer(),
        await (await json().blob()).text(),
        await Array.fromAsync(json().lines()),
      ],
      [
        await Array.fromAsync(sh`true`.lines()),
        json() instanceof Promise,
        json() instanceof sh.ShellPromise,
      ],
      [
        error instanceof sh.ShellError,
        error.exitCode,
        error.stdout,
        error.stderr,
        error.text(),
        error.json(),
      ],
      [sh.braces("a{1,2}"), sh.escape("$(a) b")],
    ];
  };
  expect(await read($)).toEqual(await read(Bun.$));
});

test("defaults belong to one shell, and can be taken back", async () => {
  const read = async (sh) => {
    const own = new sh.Shell().cwd("/usr").env({ FOO: "bar" }).nothrow();
    const set = [
      await own`echo $FOO; pwd`.text(),
      (await own`false`).exitCode,
      await sh`echo $FOO`.text(),
    ];
    own.env().throws(true);
    return [set, await own`echo $FOO`.text(), await own`false`.catch(() => "threw")];
  };
  expect(await read($)).toEqual(await read(Bun.$));
});

test("a command does not start until it is awaited", async () => {
  const cwd = scratch();
  $`touch never`.cwd(cwd);
  await $`touch run`.cwd(cwd);
  expect(readdirSync(cwd)).toEqual(["run"]);
});

const PIECES = [
  ..."'\"\\\n\t $`*?[]{},~#;|&<>()=!-é😀 \b",
  "$(touch pwned)",
  "`touch pwned`",
  "$HOME",
  "*.txt",
  "a",
  "2",
  "\r",
];
const value = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 5 })
  .map((pieces) => pieces.join(""));

test.each([
  ["printf '[%s]' ", " x", "y"],
  ["printf '[%s]' \"a ", " b\" 'c ", " d'"],
  ["printf '[%s]' ", " x", "y | cat"],
  ["printf '[%s]' \"a ", "b\" 'c ", " d' | cat"],
  ["printf '[%s]' ", " x", "y | cat && true"],
  ["printf '[%s]' \"a ", "b\" 'c ", " d' | cat && true"],
  ["echo ", " x", " | od -c"],
  ["printf '[%s]' \"$(printf '<%s>' ", ' "', '")" | cat'],
  ["A=", '; printf \'[%s]\' "$A" \\"', "\\' | cat"],
  ["echo ", " ", ""],
  ["printf '[%s]' {x,", "} ", "*.txt"],
  ["echo a > ./f", "; echo b", ">g"],
])("random values stay data in %j, %j, %j", (...raw) =>
  fc.assert(
    fc.asyncProperty(value, value, (a, b) => expectSame((sh) => sh(template(...raw), a, b))),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 25) },
  ),
);

const text = (...pieces) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((all) => all.join(""));
const word = fc.oneof(
  text(..."a2=-%@^+,.:/_"),
  text(...'a "\\$`|*{~#;', "$HOME", "\\n").map((inside) => `'${inside}'`),
  text(..."a '|*{~#;&").map((inside) => `"${inside}"`),
  fc.constantFrom(" ", "  "),
);

test.each(["printf '[%s]' ", "echo "])("random words mean the same after %j", (start) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(word, { maxLength: 6 }),
      fc.constantFrom("", "|cat", " | cat | cat"),
      (words, end) => expectSame((sh) => sh(template(start + words.join("") + end))),
    ),
    { seed: 1, numRuns: Number(process.env.RUNS ?? 60) },
  ),
);
