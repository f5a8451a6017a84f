/** The candidate that `word` is most likely a misspelling of, or nothing when none is close. */
export function suggest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = normalize(word);
  let best: string | undefined;
  let bestDistance = Number.POSITIVE_INFINITY;
  for (const candidate of candidates) {
    if (candidate === word) continue;
    const meant = normalize(candidate);
    const allowed = allowedEdits(Math.max(typed.length, meant.length));
    if (Math.abs(typed.length - meant.length) > allowed) continue;
    const distance = editDistance(typed, meant);
    if (distance <= allowed && distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence to append to a message, with its leading space, or '' when no candidate is close. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const meant = suggest(word, candidates);
  return meant === undefined ? '' : ` Did you mean "${meant}"?`;
}

/** `operation_id` and `OperationID` are both `operationId`, however many edits away. */
const normalize = (word: string) => word.toLowerCase().replace(/[-_ ]/g, '');

const allowedEdits = (length: number) => (length <= 1 ? 0 : length <= 5 ? 1 : length <= 11 ? 2 : 3);

/** Levenshtein distance, except that swapping two neighbours, the commonest slip, is one edit. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (previous[j] as number) + 1,
        (row[j - 1] as number) + 1,
        (previous[j - 1] as number) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (older[j - 2] as number) + 1 : Number.POSITIVE_INFINITY,
      );
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] as number;
}
