/** The English text of `curtaincall/config`. */
export const configMessages = {
  configProblem: (file: string, cause: string) => `config file ${file}: ${cause}`,
  configMissing: "it does not exist",
  configNotFile: "it is not a file",
  configUnreadable: (code: string) => `it cannot be read (${code})`,
  configUnknownFormat: (extensions: readonly string[]) =>
    `its name must end in one of ${extensions.join(", ")}`,
  configYamlLibrary:
    "it cannot be read with the installed version of js-yaml; install js-yaml 5.6, or use JSON or TOML",
  configRivals: (other: string) => `${other} is in the same folder; keep only one`,
  configForeign: "skipped, because it belongs to another user",
  configTooLarge: (bytes: number) => `it is larger than the limit of ${bytes} bytes`,
  configTooDeep: (limit: number) => `it is nested more than ${limit} levels deep`,
  configTooExpanded: "its aliases expand beyond the size limit",
  configEncoding: (line: number) => `line ${line} is not UTF-8 or UTF-16 text; save it as UTF-8`,
  configSyntax: (format: string, line: number, detail: string) =>
    `it is not valid ${format}, near line ${line}${detail ? ` (${detail})` : ""}`,
  configExpected: (tokens: readonly string[]) =>
    `expected ${tokens.map((token) => `'${token}'`).join(" or ")}`,
  configExpectedKey: "expected a key",
  configExpectedQuotedKey: "expected a key in straight quotes",
  configExpectedValue: "expected a value",
  configUnquotedString: "Strings must be quoted",
  configTrailingText: "there is more text after the end of a value",
  configUnclosed: (opener: string) => `the ${opener} is not closed`,
  configUnclosedBracket: "a bracket is not closed, or a line inside it is not indented",
  configBadEscape: "unknown escape; write a backslash as \\\\",
  configControl: "a tab or control character in a string must be escaped",
  configBadDate: "there is no such date or time",
  configBadIndent: "the line does not fit the indentation above it",
  configTabIndent: "indent with spaces, not tabs",
  configColonInValue: "a value with ': ' in it must be quoted",
  configReserved: (sign: string) => `a value that starts with '${sign}' must be quoted`,
  configUnknownAlias: "no anchor has that name; a value that starts with '*' must be quoted",
  configUnknownTag: "unknown tag; a value that starts with '!' must be quoted",
  configBlockHeader:
    "a value that starts with '|' or '>' must be quoted, or start on the next line",
  configFence: "that is a Markdown code fence; remove it",
  configNoBreakSpace: "the line has a no-break space, which is not a space here",
  configNotTable: "it must hold one table of keys and values",
  configNotSection: (key: string) => `'${key}' is a command, so it must hold a table`,
  configDuplicate: (key: string, line?: number) =>
    `'${key}' is set twice${line ? `, the second time on line ${line}` : ""}`,
  configTwoSpellings: (first: string, second: string) =>
    `'${first}' and '${second}' are the same key; keep only one`,
  configNeedsQuotes: (key: string) =>
    `'${key}' is text, but without quotes the format would change its value; put it in quotes`,
  configLeadingZero: (key: string) =>
    `'${key}' starts with a zero, so it could be octal or decimal; write it in decimal, with no zero in front`,
  configWrongShape: (key: string) =>
    `'${key}' needs a single value here, not a list, table or null`,
  configInItem: (cause: string, item: number) => `${cause} (item ${item})`,
  configNoBreakSpaceIn: (key: string) =>
    `'${key}' has a no-break space; type an ordinary space there`,
  configUntrusted: (key: string) =>
    `'${key}' is ignored, because a project's file may not set it; use a flag, a variable or your own config`,
  configSavedTooNew: (version: number, known: number) =>
    `it has format version ${version}, and this program knows only ${known}; upgrade the program`,
  configNotSaved: 'it must hold "version": 1 and a table of "settings"; correct or delete it',
  configIgnored: (hint: string) => `it is ignored; ${hint}`,
  configUnsetHint: (command: string) => `to remove it, run: ${command}`,
  configRemoveHint: "to remove it, edit that file",
  configDescription: "Show and change your settings",
  configSubcommand: (name: "list" | "get" | "set" | "unset" | "path") =>
    ({
      list: "Show each setting, and where its value comes from",
      get: "Print a setting's value",
      set: "Save a setting",
      unset: "Remove a saved setting",
      path: "Print the path of the saved settings",
    })[name],
  configUnknownKey: (key: string, near: string | null) =>
    `unknown key '${key}'${near ? `; did you mean '${near}'?` : ""}`,
};
