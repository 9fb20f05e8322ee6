/** One choice of a list. */
export interface Item {
  readonly value: unknown;
  readonly label: string;
  readonly hint?: string | undefined;
  /** The word that gives this choice on the command line. */
  readonly text: string;
}

/** The choices that typed text leaves, in their own order, and the index of the best one. */
export function search(items: readonly Item[], typed: string): { found: Item[]; best: number } {
  const wanted = typed.trim().toLowerCase();
  const plain = (text = "") => Bun.stripANSI(text).toLowerCase();
  const namesOf = ({ label, text }: Item) => [plain(label), plain(text)];
  const matching = (field: "label" | "hint" | "text") =>
    items.filter((item) => plain(item[field]).includes(wanted));
  // A match in text that is not on the screen counts only if no label matches.
  const found =
    (["label", "hint", "text"] as const).map(matching).find((it) => it.length > 0) ?? [];
  const indexOf = (fits: (name: string) => boolean) =>
    found.findIndex((item) => namesOf(item).some(fits));
  const ranked = [indexOf((name) => name === wanted), indexOf((name) => name.startsWith(wanted))];
  return { found, best: ranked.find((index) => index >= 0) ?? 0 };
}
