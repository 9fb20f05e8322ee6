/** Options that may replace the kit's own words. */
export interface Translation {
  readonly messages?: object | undefined;
}

/** An English table, with the strings that `own` replaces. */
export function translate<Table extends object>(english: Table, own: object | undefined): Table {
  if (!own) return english;
  return { ...english, ...Object.fromEntries(Object.entries(own).filter(([, v]) => v != null)) };
}
