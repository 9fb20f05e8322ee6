import { and, shortened } from "./lists.js";

/** The English text of `saveConfig` and of the `config` command's subcommands. */
export const settingsMessages = {
  settingsKey: "The setting's name, or command.name, or record.key",
  settingsValue: "Leave it out to be asked, or to read a secret from stdin",
  settingsReveal: "Print the value even if it is a secret",
  settingsUnknown: (key: string) => `unknown setting '${key}'`,
  settingsEqualsHint: "write the key and the value as two words, with no '='",
  settingsNoValue: (key: string) => `missing a value for ${key}`,
  settingsPipeHint: "pipe the secret to stdin, so that it stays out of the process list",
  settingsOneDash: "only one value can be read from stdin",
  settingsKeyFirst: (key: string) => `the key ${key} must come before its value`,
  settingsOneValue: (key: string, count: number) =>
    `${key} takes one value, but got ${count}; put a value with spaces in quotes`,
  settingsNoText: (key: string) =>
    `the value for ${key} cannot be written as text; give the text that would follow its flag`,
  settingsNotSet: (key: string) => `${key} is not set`,
  settingsIsSecret: (key: string) => `${key} is set, but it is a secret`,
  settingsHoldsSecret: (key: string) => `${key} is set, but its value holds a secret`,
  settingsRevealHint: "pass --reveal to print it",
  /** `source` is a variable, a file or a flag. */
  settingsHidden: (key: string, source: string) =>
    `${key} is saved, but ${source} overrides it here`,
  settingsNotRead: (key: string) =>
    `${key} is saved, but saved settings are not read when a config file is named`,
  settingsStillSet: (key: string, source: string) => `${key} is still set by ${source}`,
  settingsDropped: (key: string, entries: readonly string[]) =>
    `${key} was replaced as a whole, which dropped ${and(shortened(entries))}`,
  settingsEntryHint: (key: string) => `to change one entry and keep the rest, set ${key}.<key>`,
  settingsHidesEntries: (key: string, entries: readonly string[], file: string) =>
    `the saved ${key} is used in place of the one in ${file}, so ${and(shortened(entries))} from there will be missing`,
  settingsNoEntry: (key: string, entries: readonly string[]) =>
    `${key} was not saved, so nothing was removed${entries.length > 0 ? `; the saved entries are ${and(shortened(entries))}` : ""}`,
  settingsCommentsDropped: (file: string) => `the comments in ${file} were not kept`,
  settingsClash: (key: string) =>
    `'${key}' names both a command and an option, and only one of them can have saved settings`,
  settingsTooLarge: (bytes: number) =>
    `the saved settings would exceed the limit of ${bytes} bytes`,
  settingsNotSaved: (file: string) => `nothing was saved, because ${file} could not be written`,
  settingsLocked: (lock: string) =>
    `nothing was saved, because another program still holds ${lock}`,
  settingsBadLock: (lock: string) => `nothing was saved, because ${lock} cannot be locked`,
  settingsLockNotFile: "it is not a file",
  settingsBadLockHint: "delete it; it holds no settings, and the next save makes a new one",
  settingsBrokenLink: (link: string, folder: string) =>
    `nothing was saved, because the link ${link} leads to ${folder}, which does not exist`,
  settingsProjectFolder: (file: string) =>
    `nothing was saved, because a .env file here moves your settings to ${file}`,
  settingsNoFolder: "there is no folder to save settings in",
  settingsNoFolderHint: "set HOME or XDG_CONFIG_HOME",
};
