/** An unquoted number or boolean that is not written the way its value would be: `1.10`, `010`. */
export class Spelled {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Text in which every such scalar has been swapped for a number that stands for it. */
export interface Disguise {
  readonly text: string;
  /** Undoes the swap in a parsed number. */
  readonly number: (value: number) => number | Spelled;
  /** Undoes the swap in a parsed string or key, where it turned out to be no scalar at all. */
  readonly string: (value: string) => string;
}

const SCALAR =
  /(?<=^|[\s[,{=]|["']:|\*\/)(?:[+-]?(?:0x[\da-fA-F][\da-fA-F_]*|0o[0-7][0-7_]*|0b[01][01_]*|(?:\d[\d_]*(?:\.[\d_]*)?|\.\d+)(?:[eE][+-]?\d+)?)|True|TRUE|False|FALSE)(?=$|[\s,\]}#]|:\s|\/[/*])(?![ \t]*=)/g;

/** Bun's parsers keep no source text, so this is how a scalar's spelling survives them. */
export function disguiseScalars(source: string): Disguise {
  let prefix = 730_000_000;
  while (source.includes(`${prefix}`)) prefix = 1e8 + Math.floor(Math.random() * 8e8);
  const base = prefix * 1e6;
  const spellings: string[] = [];
  const text = source.replace(SCALAR, (token) =>
    String(Number(token)) === token ? token : `${base + spellings.push(token) - 1}`,
  );
  const standIn = new RegExp(`${prefix}(\\d{6})`, "g");
  return {
    text,
    number(value) {
      const spelling = spellings[value - base];
      return spelling === undefined ? value : new Spelled(spelling);
    },
    string: (value) => value.replace(standIn, (all, index) => spellings[Number(index)] ?? all),
  };
}
