import { Writable } from "node:stream";
import { usesColor } from "../host/color.js";
import { currentHost, hosts } from "../host/host.js";
import { isCI } from "../host/interactive.js";
import { currentSettings } from "../lifecycle/current.js";

/** Whether stderr is a terminal that somebody is watching, on which things can be redrawn. */
export function isLive(): boolean {
  const host = currentHost();
  return host.isTerminal(2) && !isCI(host) && host.env.TERM !== "dumb";
}

/** Stderr as clack draws on it. Clack decides colour by stdout, so this drops what does not belong. */
export function screen(): Writable {
  const isReal = currentHost() === hosts.real;
  if (isReal && isLive() && usesColor(currentSettings(), 2)) return process.stderr;
  const keepsMoves = isLive() || currentHost().isTerminal(2);
  const isColored = usesColor(currentSettings(), 2);
  const output = new Writable({
    decodeStrings: false,
    write(text: string, _encoding, done) {
      // biome-ignore lint/suspicious/noControlCharactersInRegex: it finds escape codes
      const codes = /\x1b\[[\d;?]*([A-Za-z])/g;
      const keep = (code: string, kind: string) =>
        (kind === "m" ? isColored : keepsMoves) ? code : "";
      process.stderr.write(String(text).replace(codes, keep));
      done();
    },
  });
  if (!keepsMoves) return output;
  return Object.defineProperties(output, {
    isTTY: { value: isLive() },
    columns: { get: () => process.stderr.columns },
    rows: { get: () => process.stderr.rows },
  });
}
