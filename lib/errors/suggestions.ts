import { distance } from 'fastest-levenshtein';

/** Longer names are cut, which bounds the work. */
const MAX_LENGTH = 64;

/** The name with each pair of neighbouring characters swapped in turn. */
function listTranspositions(name: string): string[] {
  return Array.from(
    { length: Math.max(0, name.length - 1) },
    (_, at) => name.slice(0, at) + name.charAt(at + 1) + name.charAt(at) + name.slice(at + 2),
  );
}

/**
 * The known name that a typing mistake would explain, if any. Case costs nothing, and a swap of two neighbours counts as
 * one edit. Up to a third of the name may be wrong; beyond that a suggestion would mislead.
 */
export function suggestName(name: string, known: Iterable<string>): string | undefined {
  const given = name.slice(0, MAX_LENGTH).toLowerCase();
  const transpositions = listTranspositions(given);
  let best: string | undefined;
  let fewestEdits = Math.floor(Math.max(1, given.length / 3)) + 1;
  for (const candidate of known) {
    if (candidate === name) continue;
    const wanted = candidate.toLowerCase();
    const edits = Math.min(distance(given, wanted), ...transpositions.map((swapped) => 1 + distance(swapped, wanted)));
    if (edits < fewestEdits) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}
