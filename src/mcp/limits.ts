import { text } from "./text.js";

/** The most that a call may give: as its result, or as what it printed. */
export const MOST_BYTES = 1024 * 1024;
/** The most that the server itself says about a bad request. */
export const MOST_ERROR_BYTES = 8 * 1024;
/** The longest message that the server reads. */
export const MOST_MESSAGE_BYTES = 10 * 1024 * 1024;

/** Which end of a text stays when it is cut. */
export type KeptEnd = "start" | "end";

/**
 * Cuts a text so that it takes at most `room` bytes, with a notice that names `limit`. `wasCut`
 * says that a part of the text is missing already.
 */
export function clip(
  whole: string,
  room: number,
  { keeps = "start", limit = room, wasCut = false }: ClipOptions = {},
): string {
  if (!wasCut && Buffer.byteLength(whole) <= room) return whole;
  const notice = text().mcpOutputCut(limit);
  const bytes = Buffer.from(whole);
  const size = Math.min(Math.max(room - Buffer.byteLength(notice) - 1, 0), bytes.length);
  // The cut may fall inside a character, whose remains decode as U+FFFD.
  return keeps === "start"
    ? `${bytes.toString("utf8", 0, size).replace(/\ufffd$/, "")}\n${notice}`
    : `${notice}\n${bytes.toString("utf8", bytes.length - size).replace(/^\ufffd+/, "")}`;
}

interface ClipOptions {
  readonly keeps?: KeptEnd;
  readonly limit?: number;
  readonly wasCut?: boolean;
}
