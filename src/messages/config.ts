/** The English text of `curtaincall/config`. */
export const configMessages = {
  configProblem: (file: string, cause: string) => `config file ${file}: ${cause}`,
  configMissing: "it does not exist",
  configNotFile: "it is not a file",
  configUnreadable: (code: string) => `it cannot be read (${code})`,
  configUnknownFormat: (extensions: readonly string[]) =>
    `its name must end in one of ${extensions.join(", ")}`,
  configRivals: (other: string) => `${other} is in the same folder; keep only one`,
  configForeign: "skipped, because it belongs to another user",
  configTooLarge: (bytes: number) => `it is larger than the limit of ${bytes} bytes`,
  configTooDeep: (limit: number) => `it is nested more than ${limit} levels deep`,
  configTooExpanded: "its aliases expand beyond the size limit",
  configEncoding: (line: number) => `line ${line} is not UTF-8 or UTF-16 text; save it as UTF-8`,
  configSyntax: (format: string, line: number, detail: string) =>
    `it is not valid ${format}, near line ${line}${detail ? ` (${detail})` : ""}`,
  configNotTable: "it must hold one table of keys and values",
  configNotSection: (key: string) => `'${key}' is a command, so it must hold a table`,
  configDuplicate: (key: string) => `'${key}' is set twice`,
  configTwoSpellings: (first: string, second: string) =>
    `'${first}' and '${second}' are the same key; keep only one`,
  configNeedsQuotes: (key: string) =>
    `'${key}' is text, but without quotes the format would change its value; put it in quotes`,
  configWrongShape: (key: string) =>
    `'${key}' needs a single value here, not a list, table or null`,
  configUnknownKey: (key: string, near: string | null) =>
    `unknown key '${key}'${near ? `; did you mean '${near}'?` : ""}`,
};
