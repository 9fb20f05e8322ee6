const SIGNIFICANT = /["'`/{}]/g;
const STRING = /"(?:[^"\\\n]|\\\r?[\s\S])*"|'(?:[^'\\\n]|\\\r?[\s\S])*'/y;
const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//y;
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//y;
const KEYWORD_BEFORE_VALUE =
  /(?<![\w$.])(return|typeof|case|in|of|do|else|void|yield|await|delete|throw|default)$/;

function matchAt(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/** The position of the backtick or `${` that ends a template's text. */
function endOfTemplateText(text: string, from: number): number {
  let at = from;
  while (at < text.length && text[at] !== "`" && !text.startsWith("${", at))
    at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Whether a slash at this position can start a regular expression, to judge by the code before it. */
function allowsRegex(masked: Uint16Array, slash: number): boolean {
  const charAt = (at: number) => String.fromCharCode(masked[at] ?? 0);
  const textBefore = (end: number) =>
    String.fromCharCode(...masked.subarray(Math.max(0, end - 12), end));
  let at = slash - 1;
  while (at >= 0 && /\s/.test(charAt(at))) at--;
  if (at < 0) return true;
  const before = textBefore(at + 1);
  if (before.endsWith(")")) {
    for (let depth = 1; depth > 0 && at > 0; ) depth += { ")": 1, "(": -1 }[charAt(--at)] ?? 0;
    return /(?<![\w$.])(if|while|for)\s*$/.test(textBefore(at));
  }
  // In JSX, `}/>` and `</` end a tag.
  if (before.endsWith("}")) return charAt(slash + 1) !== ">";
  if (/(\+\+|--|[\w$)\]]!)$/.test(before) && !KEYWORD_BEFORE_VALUE.test(before.slice(0, -1)))
    return false;
  return /([(,=:[!&|?{;+\-*%>~^]|\.\.\.)$/.test(before) || KEYWORD_BEFORE_VALUE.test(before);
}

/**
 * A copy of JavaScript or TypeScript in which a pattern can match only code. Comments become spaces,
 * and the insides of strings become `\0`. Every position stays the same.
 */
export function mask(text: string): string {
  const bytes = Buffer.from(new Uint16Array(text.length).buffer);
  bytes.write(text, "utf16le");
  const masked = new Uint16Array(bytes.buffer);
  /** For each open brace, whether it is the `${` of a template. */
  const braces: boolean[] = [];
  let at = text.startsWith("#!") ? matchAt(/.*/y, text, 0) : 0;
  masked.fill(32, 0, at);
  while (matchAt(SIGNIFICANT, text, at)) {
    const start = SIGNIFICANT.lastIndex - 1;
    const char = text[start];
    at = start + 1;
    if (char === "{") {
      braces.push(false);
    } else if (char === "`" || (char === "}" && braces.pop())) {
      const end = endOfTemplateText(text, at);
      masked.fill(0, at, end);
      if (text[end] === "$") braces.push(true);
      at = end + (text[end] === "$" ? 2 : 1);
    } else if (char === "/" && matchAt(COMMENT, text, start)) {
      at = COMMENT.lastIndex;
      masked.fill(32, start, at);
    } else if (char !== "}" && (char !== "/" || allowsRegex(masked, start))) {
      // A quote that its line does not close is the text of JSX.
      at = matchAt(char === "/" ? REGEX : STRING, text, start) || at;
      masked.fill(0, start + 1, at - 1);
    }
  }
  return bytes.toString("utf16le");
}
