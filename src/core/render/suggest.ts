/** Longer words are not mistyped names, and would be slow to compare. */
const LONGEST_WORD = 64;

/** The fewest insertions, deletions, replacements and swaps of neighbours between two words. */
function distance(a: string, b: string): number {
  let twoAbove: number[] = [];
  let above = [...Array(b.length + 1).keys()];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (above[j] as number) + 1,
        (row[j - 1] as number) + 1,
        (above[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1),
        isSwap ? (twoAbove[j - 2] as number) + 1 : Infinity,
      );
    }
    twoAbove = above;
    above = row;
  }
  return above[b.length] as number;
}

function bare(word: string): string {
  return word.slice(word[0] === "-" ? (word[1] === "-" ? 2 : 1) : 0).toLowerCase();
}

/** The candidate that `word` is most likely a slip for, or the start of. */
export function suggest(word: string, candidates: Iterable<string>): string | null {
  if (word.length > LONGEST_WORD) return null;
  const typed = bare(word);
  const allowed = typed.length < 2 ? 0 : typed.length < 6 ? 1 : 2;
  let best: string | null = null;
  let bestScore = allowed + 1;
  for (const candidate of candidates) {
    const name = bare(candidate);
    const isNear = name.length > 1 && Math.abs(name.length - typed.length) <= allowed;
    const isStart = typed.length > 2 && name.startsWith(typed);
    const edits = name === typed ? 0 : isNear ? distance(typed, name) : Infinity;
    const score = Math.min(edits, isStart ? allowed + 0.5 : Infinity);
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}
