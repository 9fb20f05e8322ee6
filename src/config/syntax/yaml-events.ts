import type { Event, YAMLException } from "js-yaml";
import { MAX_NESTING } from "../../formats/json.js";
import { MAX_BYTES } from "./tree.js";

// js-yaml refuses a few forms that config files have always been allowed to use.
// This file gets them past it, by giving it an adjusted copy of the text.

/** js-yaml, which loads at the first call. */
export function jsYaml(): typeof import("./js-yaml.js") {
  return require("./js-yaml.js");
}

/** Why js-yaml refused a text. Its `reason` may quote the file, so users must never see it. */
export interface Failure {
  readonly reason: string;
  readonly offset: number;
}

/** The events of a text, or the failure to parse it. All offsets refer to `text`. */
export type Parsed = { readonly text: string } & ({ readonly events: Event[] } | Failure);

/** js-yaml's reason for a line that is too far left, inside brackets or quotes. */
export const OUTDENTED = "deficient indentation";

/** js-yaml also counts scalars and keys as levels. The exact limit is checked on the tree. */
const MAX_DEPTH = MAX_NESTING + 3;

/** The most text that is parsed again after calls of `repair`. */
const MAX_REPARSED = 8 * MAX_BYTES;

/** The most spaces that are added to one file. */
const MAX_PADDING = 8 * MAX_BYTES;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find
const UNPRINTABLE = /[\x01-\x08\v\f\x0e-\x1f\x7f-\x9f\ufeff\ufffe\uffff]/g;

/** The start of a line, as far as a tab in it would count as indentation. */
const INDENTATION = /^[ \t]*(?:[-?:][ \t]+(?![[{ \t]))*/;

/** Hides control characters, and the tabs inside a line, which js-yaml refuses near brackets. */
function mask(text: string): string {
  const printable = text.replace(UNPRINTABLE, "\ufffd");
  if (!text.includes("\t")) return printable;
  const lines = printable.split("\n").map((line) => {
    const indentation = INDENTATION.exec(line)?.[0] ?? "";
    return indentation + line.slice(indentation.length).replaceAll("\t", " ");
  });
  return lines.join("\n");
}

/** The text with the cause of a failure masked, if that cause is allowed in a config file. */
function repair(text: string, { reason, offset }: Failure): string | undefined {
  // Outside brackets a value may start with a comma, as in `delimiter: ,`.
  if (text[offset] === "," && /^(bad indentation|end of the stream)/.test(reason)) {
    return `${text.slice(0, offset)}x${text.slice(offset + 1)}`;
  }
  if (!reason.startsWith("missed comma")) return undefined;
  // Inside brackets, js-yaml can lose a value whose anchor or tag ends the line above. Join the lines.
  const above = text.slice(0, offset).trimEnd();
  const line = above.slice(above.lastIndexOf("\n") + 1);
  const lastWord = line.split(/[ ,[{]/).at(-1) as string;
  const canJoin = /^[&!]/.test(lastWord) && !line.includes("#");
  const isBroken = text.slice(above.length, offset).includes("\n");
  return canJoin && isBroken ? above.padEnd(offset) + text.slice(offset) : undefined;
}

/**
 * Parses a masked copy of the text. Events hold only offsets, and masking moves no character.
 * So the values can still be taken from the real text.
 */
export function parseMasked(text: string): Parsed {
  let masked = mask(text);
  for (let reparsed = 0; ; reparsed += text.length) {
    try {
      return { text, events: jsYaml().parseEvents(masked, { maxDepth: MAX_DEPTH }) };
    } catch (error) {
      if (!(error instanceof jsYaml().YAMLException)) throw error;
      const { reason, mark } = error as YAMLException;
      const offset = mark?.position ?? 0;
      const repaired = reparsed <= MAX_REPARSED && repair(masked, { reason, offset });
      if (!repaired) return { text, reason, offset };
      masked = repaired;
    }
  }
}

/** For each line, the spaces that would put a leading `]`, `}` or `,` inside the block above it. */
function paddingsOf(lines: readonly string[]): number[] {
  let needed = 0;
  return lines.map((line) => {
    const indent = line.search(/[^ \t]/);
    if (indent < 0 || line[indent] === "#") return 0;
    if ("]},".includes(line.charAt(indent))) return Math.max(0, needed - line.search(/[^ ]/));
    // The first line of a `|` or `>` block sets the block's indentation, so it must not move.
    const opensBlock = /[ \t][|>][\d+-]{0,2}([ \t]+#|[ \t]*$)/.test(line);
    needed = opensBlock ? 0 : line.search(/[^ ?:-]|$/) + 1;
    return 0;
  });
}

/** Parses a text whose closing brackets stand under their keys, as they would in JSON. */
function parseWithPadding(text: string): Parsed | undefined {
  const lines = text.split("\n");
  const paddings = paddingsOf(lines);
  if (paddings.reduce((sum, each) => sum + each) > MAX_PADDING) return undefined;
  const padded = lines.map((line, at) => " ".repeat(paddings[at] as number) + line);
  const trial = parseMasked(padded.join("\n"));
  if (!("events" in trial)) return trial;

  // The trial shows which lines are inside a scalar. Padding would change those, so it is taken back.
  const { SCALAR } = jsYaml().EVENT_ID;
  const scalars = trial.events.filter((event) => event.type === SCALAR);
  let next = 0;
  let offset = 0;
  const kept = padded.map((line, at) => {
    while ((scalars[next]?.valueEnd ?? Infinity) <= offset) next++;
    const isInScalar = (scalars[next]?.valueStart ?? Infinity) <= offset;
    offset += line.length + 1;
    return isInScalar ? lines[at] : line;
  });
  return parseMasked(kept.join("\n"));
}

/** Parses YAML with js-yaml. The text in the result has the same lines, but some may be indented more. */
export function parseEvents(text: string): Parsed {
  const parsed = parseMasked(text);
  const isOutdented = "reason" in parsed && parsed.reason === OUTDENTED;
  return (isOutdented && parseWithPadding(text)) || parsed;
}
