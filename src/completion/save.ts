const STAMP = "# Written by 'completion install', which replaces this file unless it is edited: ";

/** A script with a last line that says who wrote it, and that an edit makes untrue. */
function stamped(script: string): string {
  return `${script}\n${STAMP}${Bun.hash.crc32(script).toString(16)}\n`;
}

/** Saves a script, unless the file holds anything but an untouched earlier one. */
export function saveScript(file: string, script: string): "written" | "upToDate" | "notOurs" {
  const fs = process.getBuiltinModule("node:fs");
  const { dirname } = process.getBuiltinModule("node:path");
  const text = stamped(script);
  // zsh distrusts what a group may write to, so the modes are not left to the umask.
  const create = (path: string) => fs.writeFileSync(path, text, { flag: "wx", mode: 0o644 });

  const entry = fs.lstatSync(file, { throwIfNoEntry: false });
  if (!entry) {
    fs.mkdirSync(dirname(file), { recursive: true, mode: 0o755 });
    create(file);
    return "written";
  }
  const isFile = fs.statSync(file, { throwIfNoEntry: false })?.isFile();
  const old = isFile ? fs.readFileSync(file, "utf8") : "";
  if (old === text || old === `${script}\n`) return "upToDate";
  const isOurs = entry.isFile() && old === stamped(old.slice(0, old.lastIndexOf(`\n${STAMP}`)));
  if (!isOurs) return "notOurs";

  // A shell that starts meanwhile reads the old script or the new one, and never half of either.
  const draft = `${dirname(file)}/.${crypto.randomUUID()}`;
  try {
    create(draft);
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
  return "written";
}
