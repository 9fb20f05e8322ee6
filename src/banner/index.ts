import { currentRunInfo } from "../runtime/lifecycle/current.js";
import type { BannerOptions } from "./options.js";

export type { BannerOptions };

/**
 * Draws text in large letters. If that is too wide, or the font lacks one of its characters, the
 * result is the plain text.
 *
 * @throws CliError when the font is unknown.
 */
export async function banner(text: string, options: BannerOptions = {}): Promise<string> {
  const { drawBanner } = await import("./draw.js");
  return drawBanner(currentRunInfo(), text, options);
}
