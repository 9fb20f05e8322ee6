import { refuseFile } from "./problem.js";
import { JsonParser } from "./syntax/json.js";
import { TomlParser } from "./syntax/toml.js";
import { checkLimits, type Table, type Value } from "./syntax/tree.js";
import { YamlParser } from "./syntax/yaml.js";

/**
 * A format's parser. Bun's keep no spelling or position, let a repeated key replace the first, and
 * can take many seconds over a large table.
 */
export type Format = new (text: string) => { parse(): Value };

const FORMATS: Readonly<Record<string, Format>> = {
  ".json": JsonParser,
  ".jsonc": JsonParser,
  ".toml": TomlParser,
  ".yaml": YamlParser,
  ".yml": YamlParser,
};

/** How the name of a config file may end. */
export const EXTENSIONS = Object.keys(FORMATS);

/** The format that a file's name asks for. */
export function formatOf(file: string): Format {
  const extension = file.slice(file.lastIndexOf(".")).toLowerCase();
  return FORMATS[extension] ?? refuseFile((m) => m.configUnknownFormat(EXTENSIONS));
}

/** Reads a config file's text as data. Nothing in it is ever run. */
export function parseText(format: Format, text: string): Table {
  const root = new format(text).parse() ?? new Map();
  checkLimits(root);
  return root instanceof Map ? root : refuseFile((m) => m.configNotTable);
}
