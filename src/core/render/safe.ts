import { usesColor } from "../../system/host/color.js";
import type { RunInfo } from "../../system/host/run-info.js";
import { BETWEEN_WORDS, maskSpans, secretSpansIn } from "./secret-places.js";
import { MASK, redact, redactor, secretsOf } from "./secrets.js";
import { escapeControls } from "./text.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: it finds colour codes
const STYLE = /(\x1b\[[\d;]*m)/;
/** Code 8 conceals text, unless it is a number in a colour's own code. */
const CONCEAL = /(?<![34]8;5|[34]8;2(;\d+){0,2})[[;]0*8[;m]/;

/** Whether the program runs in GitHub Actions. */
export function onGitHub({ host }: RunInfo): boolean {
  return host.env.GITHUB_ACTIONS === "true";
}

/** Disarms `##[command]`, the older form of a workflow command. GitHub obeys it anywhere in a line. */
export function withoutOldCommands(text: string): string {
  return text.replaceAll("##[", "##\\[");
}

/** Disarms both forms of a workflow command. GitHub obeys `::` at the start of a line, even after spaces. */
export function withoutCommands(info: RunInfo, text: string): string {
  return onGitHub(info) ? withoutOldCommands(text.replace(/^(\s*)::/gm, "$1\\::")) : text;
}

/**
 * Text that is fit for stderr: secrets are hidden, and control characters disarmed. An author's own
 * colours are kept where colour is on, and end with the text.
 */
export function safe(info: RunInfo, text: string): string {
  const hidden = redact(text, secretsOf(info));
  if (!hidden.includes("\x1b[")) return withoutCommands(info, escapeControls(hidden, "\n\t"));
  const parts = hidden.split(STYLE);
  const plain = parts.filter((_, at) => at % 2 === 0).join("");
  // A style in the middle of a secret, or of a command, would hide it from the search.
  const checked = withoutCommands(info, redact(plain, secretsOf(info)));
  if (checked !== plain || !usesColor(info, 2)) return escapeControls(checked, "\n\t");
  return withOnlyStyles(hidden, "\n\t");
}

/**
 * Gives a function that hides the secrets in an argument's value, such as a setting or a default. A
 * value may be a header or a URL, so the places where secrets stand in a command count too.
 */
export function valueMasker(info: RunInfo): (value: string) => string {
  const hide = redactor(secretsOf(info));
  return (value) => {
    const word = BETWEEN_WORDS + value;
    return hide(maskSpans(word, secretSpansIn(word), MASK).slice(1));
  };
}

/** Disarms control characters, except for those in `keep` and colours. The colours end with the text. */
export function withOnlyStyles(text: string, keep = ""): string {
  const styled = text
    .split(STYLE)
    .map((part, at) =>
      at % 2 === 0 ? escapeControls(part, keep) : CONCEAL.test(part) ? "" : part,
    );
  return `${styled.join("")}\x1b[0m`;
}
