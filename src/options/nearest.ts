/** Levenshtein's distance, with the swap of two neighbours counted as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]), swap);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

function nearestOf(word: string, known: readonly string[]): { key: string; distance: number } | undefined {
  const plain = (text: string): string => text.slice(0, 64).toLowerCase().replace(/[-_]/g, "");
  const ranked = known.map((key) => ({ key, distance: editDistance(plain(word), plain(key)) }));
  return ranked.sort((a, b) => a.distance - b.distance).at(0);
}

/** The one of `known` of which `word` is likely a misspelling. */
export function nearMiss(word: string, known: readonly string[]): string | undefined {
  const nearest = nearestOf(word, known);
  return nearest && nearest.distance <= Math.max(2, word.length / 3) ? nearest.key : undefined;
}

/** What to say about `word`, which is none of `known`. */
export function suggestion(word: string, known: readonly string[]): string {
  const nearest = nearestOf(word, known);
  if (!nearest) return "Remove it.";
  if (nearMiss(word, known)) return `Did you mean "${nearest.key}"?`;
  return `The nearest is "${nearest.key}"; known here are ${known.join(", ")}.`;
}
