import { basename, resolve } from "node:path";
import { NO_SOURCE } from "../src/cli/build/no-source.ts";
import { type Modules, moduleName, SOURCE_FOLDER } from "./modules.ts";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/** A digit of a base-64 VLQ has five bits of the number, and this bit if more digits follow. */
const MORE = 32;

function decode(segment: string): number[] {
  const numbers: number[] = [];
  let [value, shift] = [0, 0];
  for (const char of segment) {
    const digit = DIGITS.indexOf(char);
    value += (digit % MORE) << shift;
    shift += 5;
    if (digit >= MORE) continue;
    numbers.push(value & 1 ? -(value >> 1) : value >> 1);
    [value, shift] = [0, 0];
  }
  return numbers;
}

function encode(number: number): string {
  let text = "";
  let rest = number < 0 ? (-number << 1) | 1 : number << 1;
  for (; rest >= MORE; rest >>= 5) text += DIGITS[MORE + (rest % MORE)];
  return text + DIGITS[rest];
}

/** Of each run of segments that lead to one source line, keeps only the first. */
function byLine(mappings: string): string {
  // A segment's numbers are steps from the last segment. These are the steps not yet written.
  let [source, line, column] = [0, 0, 0];
  const thinned = mappings.split(";").map((segments) => {
    const kept: string[] = [];
    let place = 0;
    for (const segment of segments.split(",").filter(Boolean)) {
      const [toPlace = 0, toSource = 0, toLine = 0, toColumn = 0] = decode(segment);
      place += toPlace;
      source += toSource;
      line += toLine;
      column += toColumn;
      if (kept.length > 0 && source === 0 && line === 0) continue;
      kept.push([place, source, line, column].map(encode).join(""));
      [place, source, line, column] = [0, 0, 0, 0];
    }
    return kept.join(",");
  });
  return thinned.join(";");
}

/** A source's name, which says nothing of the machine that built it. */
function sourceName(name: string, modules: Modules): string {
  const file = resolve(name);
  if (modules.has(file)) return moduleName(file);
  if (file.startsWith(SOURCE_FOLDER)) return moduleName(file).replace(/\.js$/, ".ts");
  return /.*[\\/](node_modules[\\/].*)/.exec(file)?.[1] ?? `generated/${basename(name)}`;
}

/**
 * The source map that is packed, which leads to lines and holds no source. For a file of
 * `modules`, Bun reads the lines above an error from that file in `dist`.
 */
export function packedMap(text: string, modules: Modules): string {
  const { version, sources, mappings } = JSON.parse(text);
  return JSON.stringify({
    version,
    sources: sources.map((name: string) => sourceName(name, modules)),
    sourcesContent: sources.map((name: string) => (modules.has(resolve(name)) ? "" : NO_SOURCE)),
    names: [],
    mappings: byLine(mappings),
  });
}
