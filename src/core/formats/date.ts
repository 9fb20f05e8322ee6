import { refuse } from "../parsers/spec.js";

/** Reads ISO 8601, and refuses a moment that does not exist. */
export function readDate(text: string): Date {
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

/** The shortest ISO 8601 text that reads back as this moment. */
export function writeDate(date: Date): string {
  return date.toISOString().replace("T00:00:00.000Z", "");
}
