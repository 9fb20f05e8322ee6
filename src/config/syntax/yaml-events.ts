import type { Event, YAMLException } from "js-yaml";
import { MAX_NESTING } from "../../core/formats/json.js";
import { mask } from "./yaml-mask.js";

/** js-yaml, which loads at the first call. */
export function jsYaml(): typeof import("./js-yaml.js") {
  return require("./js-yaml.js");
}

/** Why js-yaml refused a text. Its `reason` may quote the file, so users must never see it. */
export interface Failure {
  readonly reason: string;
  readonly offset: number;
}

/** js-yaml also counts scalars and keys as levels. The exact limit is checked on the tree. */
const MAX_DEPTH = MAX_NESTING + 3;

/** Parses YAML with js-yaml, once. Events hold only offsets, so values come from the real text. */
export function parseEvents(text: string): Event[] | Failure {
  try {
    return jsYaml().parseEvents(mask(text), { maxDepth: MAX_DEPTH });
  } catch (error) {
    if (!(error instanceof jsYaml().YAMLException)) throw error;
    const { reason = "", mark } = error as YAMLException;
    return { reason, offset: mark?.position ?? 0 };
  }
}
