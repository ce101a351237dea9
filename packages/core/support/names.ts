import { distance } from 'fastest-levenshtein';

/** The loosest form in which two names match: no case and no underscores. */
export function fold(name: string): string {
  return name.toLowerCase().replaceAll('_', '');
}

export const NO_MATCH = 3;

/** 0 for equal names, 1 where case differs, 2 where underscores do too, else NO_MATCH. */
export function matchStep(a: string, b: string): number {
  if (a === b) return 0;
  if (a.toLowerCase() === b.toLowerCase()) return 1;
  return fold(a) === fold(b) ? 2 : NO_MATCH;
}

/** The candidates of the first step that has any. More than one is an ambiguity for the caller to report. */
export function bestMatches<T>(name: string, candidates: Iterable<T>, nameOf: (candidate: T) => string): T[] {
  let best = NO_MATCH;
  let matches: T[] = [];
  for (const candidate of candidates) {
    const step = matchStep(name, nameOf(candidate));
    if (step < best) [best, matches] = [step, [candidate]];
    else if (step === best && step !== NO_MATCH) matches.push(candidate);
  }
  return matches;
}

export function quoteAll(names: readonly string[], joiner = ', '): string {
  return names.map((name) => `"${name}"`).join(joiner);
}

/** A sentence that offers the closest names, with a space before it, or nothing where none is close. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const wanted = fold(name);
  const close = [...new Set(candidates)]
    .map((candidate) => ({ candidate, folded: fold(candidate) }))
    .map((entry) => ({ ...entry, edits: distance(wanted, entry.folded) }))
    .filter(({ folded, edits }) => edits <= Math.max(2, wanted.length / 3) || overlaps(wanted, folded))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, 3)
    .map(({ candidate }) => candidate);
  return close.length ? ` Did you mean ${quoteAll(close, ' or ')}?` : '';
}

function overlaps(a: string, b: string): boolean {
  return Math.min(a.length, b.length) > 2 && (a.includes(b) || b.includes(a));
}
