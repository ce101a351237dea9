import { closest, distance } from 'fastest-levenshtein';

const STEPS: readonly ((name: string) => string)[] = [
  (name) => name,
  (name) => name.toLowerCase(),
  (name) => name.toLowerCase().replaceAll('_', ''),
];

/** The candidates of the first step that has any: exactly; ignoring case; ignoring underscores too. */
export function spellingsOf(name: string, candidates: readonly string[]): string[] {
  for (const form of STEPS) {
    const matches = candidates.filter((candidate) => form(candidate) === form(name));
    if (matches.length) return matches;
  }
  return [];
}

/** A sentence that offers the closest name, with a space before it, or nothing where none is close. */
export function didYouMean(name: string, candidates: readonly string[]): string {
  const best = closest(name, candidates);
  const isClose = best && distance(name.toLowerCase(), best.toLowerCase()) <= Math.max(2, name.length / 3);
  return isClose ? ` Did you mean "${best}"?` : '';
}
