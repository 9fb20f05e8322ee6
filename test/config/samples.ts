// Seeded config files, in the many ways that each format lets a value be written.

/** The means to make random choices that repeat for a seed. */
export function chance(seed) {
  let draws = 0;
  const below = (limit) => Bun.hash.xxHash32(`${draws++}`, seed) % limit;
  const pick = (choices) => choices[below(choices.length)];
  const some = (make, most = 4) => Array.from({ length: below(most + 1) }, (_, at) => make(at));
  return { below, pick, some };
}

const NUMBERS = "0 7 -3 1.5 1.10 1e3 1E-2 0.50 -0 0x1F 0o17 1_000 0b11 2024_03_05".split(" ");
const WORDS = ["a", "Zoë", "b c", "x:y", "a#b", "1.2.3", "yes", "-x", "a=b", "é😀", "http://h/p"];
const TEXTS = [
  ...WORDS,
  "",
  " a ",
  "type: bug",
  "a, b",
  "1.10",
  "it's",
  'a "b"',
  "C:\\x",
  "a\nb",
  "] # }",
];
const KEYS = ["a", "b", "c", "d-e", "f_g", "1", "10", "1.5", "__proto__", "type: bug", "type: x"];

const keysFrom = ({ some, pick }) => [...new Set(some(() => pick(KEYS)))];

function json(random, depth) {
  const { pick, some, below } = random;
  const gap = () => pick(["", "", " ", "\n  ", "\t", " /* a: 1 */ ", " // ]\n", "\u00a0"]);
  const wrap = (open, items, close) =>
    open + gap() + items.join(`,${gap()}`) + (items.length ? pick(["", ","]) : "") + gap() + close;
  const inner = () => json(random, depth - 1) + gap();
  switch (below(depth > 0 ? 6 : 3)) {
    case 0:
      return pick([...NUMBERS, "true", "false", "null", ".5", "5."]);
    case 1:
      return JSON.stringify(pick(TEXTS));
    case 2:
      return pick([`'${pick(WORDS)}'`, '"\\u00e9\\ud83d\\ude00\\/\\u0041\\t"']);
    case 3:
      return wrap("[", some(inner), "]");
    default:
      return wrap(
        "{",
        keysFrom(random).map((key) => `"${key}"${gap()}:${gap()}${inner()}`),
        "}",
      );
  }
}

const DATES = [
  "2026-04-03",
  "07:32:00",
  "07:32",
  "2026-04-03T10:00:00+02:00",
  "2026-04-03 10:00:00.5",
];
const LONG_STRINGS = [
  '"""\na\\\n   b "c" \\e""""',
  "'''\n a\\n\n''b'''''",
  '""""""',
  '"\\U0001F600"',
];
const tomlKey = (key, { pick }) =>
  /^[\w-]+$/.test(key) ? pick([key, key, `'${key}'`]) : `"${key}"`;

function tomlPairs(random, depth) {
  const { pick } = random;
  return keysFrom(random).map((key) => {
    const name = pick(["", "", "", "p.", "p . q."]) + tomlKey(key, random);
    return `${name}${pick([" = ", "=", "\t= "])}${toml(random, depth - 1)}`;
  });
}

function toml(random, depth) {
  const { pick, some, below } = random;
  const comma = pick([",", ", ", ",\n", " , # a = 1\n"]);
  switch (below(depth > 0 ? 5 : 3)) {
    case 0:
      return pick([...NUMBERS, "true", "false", "+4", "1e1_0"]);
    case 1:
      return JSON.stringify(pick(TEXTS));
    case 2:
      return pick([`'${pick(WORDS)}'`, pick(DATES), pick(LONG_STRINGS)]);
    case 3:
      return `[${some(() => toml(random, depth - 1)).join(comma)}${pick(["", " ", "\n"])}]`;
    default:
      return `{ ${tomlPairs(random, depth).join(comma)} }`;
  }
}

function tomlSections(random, root) {
  const { pick, some } = random;
  const section = () => {
    const path = [root, ...some(() => pick(["s", "t", "p", '"u v"']), 2)].join(".");
    return [pick([`[${path}.s]`, `[ ${path}.t ] # c`, `[[${path}.l]]`]), ...tomlPairs(random, 2)];
  };
  return some(section, 3).flat().join("\n");
}

function yamlFlow(random, depth, pad) {
  const { pick, some, below } = random;
  const gap = () => pick(["", " ", " ", `\n${pad} `, ` # c\n${pad}  `]);
  const close = () => pick(["", " ", `\n${pad}`]);
  const inner = () => yamlFlow(random, depth - 1, pad);
  const pair = (key) =>
    pick([`"${key}":${inner()}`, `'${key}': ${inner()}`, `? "${key}" : ${inner()}`]);
  switch (below(depth > 0 ? 7 : 5)) {
    case 0:
      return pick(["", "", "", "!!str ", "!!int "]) + pick([...NUMBERS, "010", "+4", ".5", "5."]);
    case 1:
      return pick([...WORDS, "true", "False", "null", "~", "2026-04-03", "*one", "*table"]);
    case 2:
      return JSON.stringify(pick(TEXTS));
    case 3:
      return `'${pick(TEXTS).replaceAll("'", "''").replaceAll("\n", `\n\n${pad} `)}'`;
    case 4:
      return pick([
        `a b\n${pad}  c\n\n${pad} d`,
        `"a \\\n${pad}  \\ b \n${pad} \\_\\x41"`,
        "&one 2",
        "!!str y",
      ]);
    case 5:
      return `[${gap()}${some(() => pick([inner(), inner(), pair("k")])).join(`,${gap()}`)}${close()}]`;
    default:
      return `{${gap()}${keysFrom(random).map(pair).join(`,${gap()}`)}${close()}}`;
  }
}

/** What follows a `key:` or a `-` that stands after `pad`. */
function yaml(random, depth, pad = "", isItem = false) {
  const { pick, some, below } = random;
  const deeper = pad + pick([" ", "  ", "    "]);
  const block = (entriesAt, outdented) => {
    const isCompact = isItem && below(2) === 0;
    const indent = isCompact ? `${pad}  ` : outdented ? pad : deeper;
    const start = isCompact ? " " : `${pick(["", "", " # c", " &n", " !"])}\n${indent}`;
    return start + entriesAt(indent).join(`${pick(["\n", "\n", "\n\n", "\n# a: 1\n"])}${indent}`);
  };
  const pair = (key, indent) => {
    const value = yaml(random, depth - 1, indent);
    const name = key.includes(":") ? `"${key}"` : key;
    return pick([`${name}:${value}`, `${name} :${value}`, `? ${name}\n${indent}:${value}`]);
  };
  switch (below(depth > 0 ? 6 : 3)) {
    case 0: {
      const lines = some(() => pick(["a: 010", "b c", "", " d", "# e", "- f", "\tg"]), 5);
      const header = pick(["|", ">"]) + pick(["", "-", "+", `${deeper.length - pad.length}`]);
      return ` ${header}${["x", ...lines].map((line) => `\n${line && deeper + line}`).join("")}`;
    }
    case 1:
    case 2:
      return pick([" ", " ", "\t", `\n${deeper}`]) + yamlFlow(random, depth, pad);
    case 3:
      return block(
        (at) => some(() => `-${yaml(random, depth - 1, at, true)}`),
        !isItem && below(2),
      );
    default:
      return block((at) => [
        ...some(() => `<<: ${pick(["*table", "[*table, {b: 5, z: 6}]"])}`, 1),
        ...keysFrom(random).map((key) => pair(key, at)),
      ]);
  }
}

/** For each format, a file that gives `key` a random value. */
export const SAMPLES = {
  json: (random, key, depth) => `{ "${key}": ${json(random, depth)} }\n`,
  toml: (random, key, depth) =>
    depth > 1 && random.below(2)
      ? `${tomlSections(random, key)}\n`
      : `${key} = ${toml(random, depth)}${random.pick(["", "\n", " # c\n"])}`,
  yaml: (random, key, depth) =>
    `${random.pick(["", "", "---\n", "%YAML 1.2\n--- # c\n"])}$schema: [&one 1, &table {a: 1, b: x}]\n` +
    `${key}:${yaml(random, depth)}${random.pick(["", "\n", "\n\n", "\n...\n"])}`,
};

/** The text with one slip of the hand. */
export function mistype(text, { below, pick }) {
  const at = below(text.length + 1);
  const typed = pick([..." \n\t:-,#'\"[]{}=.&*!|>?\\0_a", "", "", "", ": ", "- "]);
  const rest = text.slice(at + (typed ? below(2) : 1 + below(3)));
  return (text.slice(0, at) + typed + rest).toWellFormed();
}
