import { parser } from "./chain.js";
import { refuse } from "./spec.js";
import type { Parser } from "./types.js";

function readDate(text: string): Date {
  const [, day, clock, seconds = ":00", fraction = "", zone] =
    /^((?:\d{4}|[+-]\d{6})-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/.exec(
      text.toUpperCase(),
    ) ?? refuse((m) => (/^\d\d?[/.-]\d\d?[/.-]\d+$/.test(text) ? m.ambiguousDate : m.expectedDate));
  const wall = `${day}T${clock ?? "00:00"}${seconds}`;
  const offset =
    zone && zone !== "Z" ? `${zone.slice(0, 3)}:${zone[3] ? zone.slice(-2) : "00"}` : "Z";
  const isLocal = clock && !zone;
  const date = new Date(wall + fraction + (isLocal ? "" : offset));
  // Date rolls 30 February over into March, and a skipped daylight-saving hour into the next.
  const exists =
    !Number.isNaN(+date) &&
    new Date(`${wall}Z`).toJSON()?.includes(`${day?.slice(-6)}${wall.slice(-9)}`) &&
    (!isLocal || date.getHours() === +clock.slice(0, 2));
  return exists ? date : refuse((m) => m.noSuchDate);
}

/**
 * A `Date` from ISO 8601. A day alone is midnight UTC; a time without an offset is local time.
 * Days that do not exist are refused, and so is `03/04/2026`, which could be March or April.
 */
export const parseAsDate: Parser<Date> = parser("date", readDate, {
  kind: "date",
  write: (date: Date) => date.toISOString().replace("T00:00:00.000Z", ""),
});
