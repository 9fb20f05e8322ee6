import { onGitHub, withoutOldCommands } from "../core/render/safe.js";
import { declaredSecretsOf, formsOf, redact, secretsOf } from "../core/render/secrets.js";
import { describe, placeOf } from "../core/render/thrown.js";
import { realHost } from "../system/host/host.js";
import type { RunInfo } from "../system/host/run-info.js";
import { pendingOutput } from "../system/os/flush.js";
import { holdChildren } from "../system/process/children.js";
import { holdOutput, withoutPrefix } from "../system/process/output.js";
import { joinStderrToStdout } from "../system/process/stdout.js";
import { isReadByRunner } from "./runner.js";

// The log commands that CI services understand. They go to stderr with the rest of the log, so that
// a secret is never written into output that a script captures.

const onGitLab = ({ host }: RunInfo) => host.env.GITLAB_CI === "true";

/** Escapes the text of a GitHub workflow command, so that a line break cannot end the command. */
function data(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}

function property(text: string): string {
  return data(text).replaceAll(":", "%3A").replaceAll(",", "%2C");
}

/** Prints a line of the kit's own on stderr, with no step's prefix. */
export function noteLine(info: RunInfo, line: string): void {
  const { host } = info;
  // In CI the line may be a marker, which counts only at the start of a line.
  const isGlued = host.isMidLine && (onGitHub(info) || onGitLab(info));
  withoutPrefix(() => host.print(2, isGlued ? `\n${line}` : line));
  host.isMidLine = false;
}

const masked = new WeakMap<RunInfo["host"], Set<string>>();

/** Has GitHub Actions hide these values, in whatever any process prints. */
export function askGitHubToMask(info: RunInfo, values: readonly string[]): void {
  if (!onGitHub(info)) return;
  const done = masked.get(info.host) ?? new Set();
  masked.set(info.host, done);
  // GitHub looks for secrets line by line, so each line of a secret is masked separately.
  for (const form of formsOf(values)) {
    for (const line of form.split(/[\r\n]+/)) {
      if (line.trim().length < 4 || done.has(line)) continue;
      done.add(line);
      watchOutput(info);
      noteLine(info, `::add-mask::${data(line)}`);
    }
  }
}

/**
 * Asks GitHub to hide the `.secret()` arguments that are known so far. The request holds the secret,
 * and a file, `tee` or a prefix would publish it. So it is made only if the runner reads stderr
 * directly, or if `invoke` captures stderr.
 */
export function maskSecrets(info: RunInfo): void {
  if (info.secrets.length === 0 || !onGitHub(info)) return;
  if (info.host !== realHost || isReadByRunner(2)) askGitHubToMask(info, declaredSecretsOf(info));
}

let isWatching = false;

/** Prepares the real process for markers, which must start a line and stay in order with the output. */
function watchOutput(info: RunInfo): void {
  const { host } = info;
  if (isWatching || host !== realHost) return;
  isWatching = true;
  // What the program has written with `process.stdout` until now is not known.
  host.isMidLine ||= host.hasBuiltStreams?.();
  // The runner reads the two streams apart, so a marker on one could overtake lines on the other.
  if (onGitHub(info) && isReadByRunner(1) && isReadByRunner(2)) joinStderrToStdout();
  // From here on, these note whether a line was left unfinished. They are never released.
  holdOutput();
  holdChildren();
}

/** A part of the log that can be folded. */
export interface Group {
  /** Whether the service shows the group collapsed. */
  readonly isFolded: boolean;
  /** Waits for output that is still buffered. It belongs before the end of the group. */
  flush(): Promise<void>;
  close(): void;
}

/**
 * The hosts that have a group open. Only one group may be open at a time, because GitHub's groups
 * cannot nest and no service lets groups overlap.
 */
const grouped = new WeakSet<RunInfo["host"]>();
let sections = 0;

/**
 * Opens a group, if the CI service supports groups and no group is open. The caller has already
 * passed `title` through `quoted`.
 */
export function openGroup(info: RunInfo, title: string): Group | undefined {
  const { host } = info;
  const isFolded = onGitHub(info);
  if (grouped.has(host) || info.builtins.quiet || !(isFolded || onGitLab(info))) return undefined;
  grouped.add(host);
  watchOutput(info);
  const id = `step_${process.pid}_${++sections}`;
  const marker = (kind: string) =>
    `\x1b[0Ksection_${kind}:${Math.floor(Date.now() / 1000)}:${id}\r\x1b[0K`;
  noteLine(info, isFolded ? `::group::${data(title)}` : marker("start") + title);
  let isOpen = true;
  return {
    isFolded,
    async flush() {
      if (host !== realHost) return;
      // A write that has failed is reported by the stream itself.
      await Promise.allSettled([pendingOutput(process.stdout), pendingOutput(process.stderr)]);
    },
    close() {
      if (!isOpen) return;
      isOpen = false;
      grouped.delete(host);
      noteLine(info, isFolded ? "::endgroup::" : marker("end"));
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
export function annotate(info: RunInfo, title: string, error: unknown): void {
  if (!onGitHub(info) || annotated.has(Object(error))) return;
  annotated.add(Object(error));
  const place = placeOf(error);
  const { relative, isAbsolute, sep } = process.getBuiltinModule("node:path");
  const root = info.host.env.GITHUB_WORKSPACE ?? info.host.cwd();
  // GitHub wants the path as git writes it, on any system.
  const file = place ? relative(root, place.file).replaceAll(sep, "/") : "";
  const isInside = place && !file.startsWith("../") && !isAbsolute(file);
  const where = isInside ? `file=${property(file)},line=${place.line},` : "";
  const message = redact(Bun.stripANSI(describe(error)), secretsOf(info));
  noteLine(info, `::error ${where}title=${property(title)}::${withoutOldCommands(data(message))}`);
}
