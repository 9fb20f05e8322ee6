import { suggest } from "../core/render/suggest.js";
import { echo } from "../core/render/text.js";
import { CliError } from "../errors.js";
import { messagesOf } from "../messages/core.js";
import type { RunInfo } from "../system/host/run-info.js";
import type { BannerOptions } from "./options.js";

type Figlet = typeof import("figlet").default;

/** Makes a font known to figlet, and returns the name to ask for. */
async function loadFont(info: RunInfo, figlet: Figlet, font: string): Promise<string> {
  const data = font === "Standard" ? (await import("figlet/fonts/Standard")).default : font;
  if (/^\W?[ft]lf2/.test(data)) {
    const name = `data-${Bun.hash(data)}`;
    if (!figlet.loadedFonts().includes(name)) figlet.parseFont(name, data);
    return name;
  }
  const installed = await figlet.fonts().catch((): string[] => []);
  const name = installed.find((each) => each.toLowerCase() === font.toLowerCase());
  if (name) return name;
  const m = messagesOf(info);
  const near = suggest(font, installed);
  const hint = near ? m.didYouMean(near) : installed.length > 0 ? undefined : m.unknownFontHint;
  throw new CliError(m.unknownFont(echo(font)), { hint });
}

/** What `banner` does. */
export async function drawBanner(
  info: RunInfo,
  text: string,
  options: BannerOptions,
): Promise<string> {
  // As CommonJS: a bundler would hoist the `node:` imports of its ES module to every start.
  const figlet: Figlet = require("figlet");
  const font = await loadFont(info, figlet, options.font ?? "Standard");
  const { host } = info;
  const width = options.width ?? ((host.isTerminal(1) && host.columns(1)) || Infinity);
  const draw = (part: string) => figlet.textSync(part, { font });
  const isDrawable = [...new Set(text)].every((char) => !char.trim() || draw(char).trim());
  const lines = draw(text)
    .split("\n")
    .map((line) => line.trimEnd());
  const fits = lines.every((line) => Bun.stringWidth(line) <= width);
  return isDrawable && fits ? lines.join("\n").trimEnd() : text;
}
