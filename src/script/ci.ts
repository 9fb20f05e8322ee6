import type { Settings } from "../host/settings.js";
import { formsOf, redact, secretsOf } from "../output/secrets.js";
import { describe, placeOf } from "../output/thrown.js";
import { withoutPrefix } from "../process/output.js";

// The log commands that CI services understand. They go to stderr with the rest of the log, so that
// a secret is never written into output that a script captures.

const onGitHub = ({ host }: Settings) => host.env.GITHUB_ACTIONS === "true";
const onGitLab = ({ host }: Settings) => host.env.GITLAB_CI === "true";

/** Escapes the text of a GitHub workflow command, so that a line break cannot end the command. */
function data(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}

function property(text: string): string {
  return data(text).replaceAll(":", "%3A").replaceAll(",", "%2C");
}

const masked = new WeakMap<Settings["secrets"], Set<string>>();

/** Has GitHub Actions hide the secrets known so far, in whatever any process prints. */
export function maskSecrets(settings: Settings): void {
  if (settings.secrets.length === 0 || !onGitHub(settings)) return;
  const done = masked.get(settings.secrets) ?? new Set();
  masked.set(settings.secrets, done);
  // GitHub looks for secrets line by line, so each line of a secret is masked separately.
  for (const form of formsOf(secretsOf(settings))) {
    for (const line of form.split(/[\r\n]+/)) {
      if (line.trim().length < 4 || done.has(line)) continue;
      done.add(line);
      withoutPrefix(() => settings.host.print(2, `::add-mask::${data(line)}`));
    }
  }
}

/** A part of the log that can be folded. */
export interface Group {
  /** Whether the service shows the group collapsed. */
  readonly isFolded: boolean;
  close(): void;
}

/**
 * The hosts that have a group open. Only one group may be open at a time, because GitHub's groups
 * cannot nest and no service lets groups overlap.
 */
const grouped = new WeakSet<Settings["host"]>();
let sections = 0;

/**
 * Opens a group, if the CI service supports groups and no group is open. The caller has already
 * passed `title` through `quoted`.
 */
export function openGroup(settings: Settings, title: string): Group | undefined {
  const { host } = settings;
  const isFolded = onGitHub(settings);
  if (grouped.has(host) || !(isFolded || onGitLab(settings))) return undefined;
  grouped.add(host);
  const id = `step_${process.pid}_${++sections}`;
  const marker = (kind: string) =>
    `\x1b[0Ksection_${kind}:${Math.floor(Date.now() / 1000)}:${id}\r\x1b[0K`;
  host.print(2, isFolded ? `::group::${data(title)}` : marker("start") + title);
  let isOpen = true;
  return {
    isFolded,
    close() {
      if (!isOpen) return;
      isOpen = false;
      grouped.delete(host);
      host.print(2, isFolded ? "::endgroup::" : marker("end"));
    },
  };
}

const annotated = new WeakSet<object>();

/**
 * Keeps `annotate` from reporting an error that only sums up other errors. Each of those has its
 * own annotation.
 */
export function markAnnotated<E extends object>(error: E): E {
  annotated.add(error);
  return error;
}

/** Marks a step's failure on GitHub's summary page, once however many steps it passes through. */
export function annotate(settings: Settings, title: string, error: unknown): void {
  if (!onGitHub(settings) || annotated.has(Object(error))) return;
  annotated.add(Object(error));
  const place = placeOf(error);
  const { relative, isAbsolute, sep } = process.getBuiltinModule("node:path");
  const root = settings.host.env.GITHUB_WORKSPACE ?? settings.host.cwd();
  // GitHub wants the path as git writes it, on any system.
  const file = place ? relative(root, place.file).replaceAll(sep, "/") : "";
  const isInside = place && !file.startsWith("../") && !isAbsolute(file);
  const where = isInside ? `file=${property(file)},line=${place.line},` : "";
  const message = redact(Bun.stripANSI(describe(error)), secretsOf(settings));
  settings.host.print(2, `::error ${where}title=${property(title)}::${data(message)}`);
}
