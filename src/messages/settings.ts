/** The English text of `saveConfig` and of the `config` command's subcommands. */
export const settingsMessages = {
  settingsKey: "The setting's name; a subcommand's is written command.name",
  settingsValue: "Leave it out to be asked, or to read a secret from stdin",
  settingsReveal: "Print the value even if it is a secret",
  settingsQuestion: (key: string) => `Value for ${key}?`,
  settingsUnknown: (key: string) => `unknown setting '${key}'`,
  settingsEqualsHint: "write the key and the value as two words, with no '='",
  settingsNoValue: (key: string) => `missing a value for ${key}`,
  settingsPipeHint: "pipe the secret to stdin, so that it stays out of the process list",
  settingsEmptyStdin: (key: string) => `missing a value for ${key}: stdin is empty`,
  settingsOneValue: (key: string, count: number) =>
    `${key} takes one value, but got ${count}; put a value with spaces in quotes`,
  settingsNoText: (key: string) =>
    `the value for ${key} cannot be written as text; give the text that would follow its flag`,
  settingsNotSet: (key: string) => `${key} is not set`,
  settingsIsSecret: (key: string) => `${key} is set, but it is a secret`,
  settingsRevealHint: "pass --reveal to print it",
  /** `source` is a variable, a file or a flag. */
  settingsHidden: (key: string, source: string) =>
    `${key} is saved, but ${source} overrides it here`,
  settingsNotRead: (key: string) =>
    `${key} is saved, but saved settings are not read when a config file is named`,
  settingsStillSet: (key: string, source: string) => `${key} is still set by ${source}`,
  settingsClash: (key: string) =>
    `'${key}' names both a command and an option, and only one of them can have saved settings`,
  settingsTooLarge: (bytes: number) =>
    `the saved settings would exceed the limit of ${bytes} bytes`,
  settingsNotSaved: (file: string) => `nothing was saved, because ${file} could not be written`,
  settingsLocked: (lock: string) =>
    `nothing was saved, because another program still holds ${lock}`,
  settingsProjectFolder: (file: string) =>
    `nothing was saved, because a .env file here moves your settings to ${file}`,
  settingsNoFolder: "there is no folder to save settings in",
  settingsNoFolderHint: "set HOME or XDG_CONFIG_HOME",
};
