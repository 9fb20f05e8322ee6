import type { Settings } from "../host/settings.js";
import { redact, secretsOf } from "../output/secrets.js";
import { shellQuote } from "../output/text.js";
import type { Part } from "./template.js";

/** A command as one line of text, with its values quoted and its secrets masked. */
export function commandText(settings: Settings, parts: readonly Part[]): string {
  const secrets = secretsOf(settings);
  const show = (part: Part) => {
    if ("source" in part) return part.source;
    // Masked before quoting, which could change a secret beyond recognition.
    return "value" in part ? shellQuote(redact(part.value, secrets)) : "[data]";
  };
  return redact(parts.map(show).join(""), secrets)
    .trim()
    .replace(/\s*\n\s*/g, "; ");
}
