import { isScalar, type Type, typeName } from '../contract/type.js';
import { MappingError } from '../errors.js';
import { pathText } from '../mapping/resolve.js';
import { matchStep, NO_MATCH, quoteAll, suggest } from '../support/names.js';
import type { RowPlanner } from './row-planner.js';

/** Gives each of the types a run of the columns, perhaps an empty one. */
export function splitColumns(
  types: readonly Type[],
  indexes: readonly number[],
  splitOn: readonly string[] | undefined,
  planner: RowPlanner,
): number[][] {
  if (types.length === 1) return [[...indexes]];
  return splitOn?.length
    ? splitByName(types, indexes, splitOn, planner)
    : splitByFit(types, indexes, planner);
}

function splitByFit(types: readonly Type[], indexes: readonly number[], planner: RowPlanner): number[][] {
  const runs = types.map((): number[] => []);
  let current = 0;
  let filled = new Set<string>();

  /** What the column would fill in the type. */
  function placeIn(type: Type, index: number): string | undefined {
    const { name } = planner.columns[index];
    if (type.kind !== 'object') return isScalar(type) ? '' : name;
    const match = planner.names.match(index, type);
    return match && pathText(match.path);
  }

  for (const index of indexes) {
    let place = placeIn(types[current], index);
    if (place === undefined || filled.has(place)) {
      const later = types.findIndex((type, at) => at > current && placeIn(type, index) !== undefined);
      if (later >= 0) [current, filled, place] = [later, new Set(), placeIn(types[later], index)];
    }
    if (place !== undefined) filled.add(place);
    runs[current].push(index);
  }
  return runs;
}

/**
 * A single name serves for every split. Names are sought from the right, since a foreign key often bears
 * the name of the key that follows it.
 */
function splitByName(
  types: readonly Type[],
  indexes: readonly number[],
  splitOn: readonly string[],
  planner: RowPlanner,
): number[][] {
  if (splitOn.length !== 1 && splitOn.length !== types.length - 1) {
    throw new MappingError(
      'SPLIT_FAILED',
      `splitOn names ${splitOn.length} columns. Name ${types.length - 1}: the first column of each type after ${typeName(types[0])}.`,
    );
  }
  const names = indexes.map((index) => planner.columns[index].name);
  const starts = types.map(() => 0);
  for (let at = types.length - 1; at > 0; at--) {
    const wanted = splitOn[at - 1] ?? splitOn[0];
    const end = starts[at + 1] ?? names.length;
    starts[at] = names.slice(0, end).findLastIndex((name) => matchStep(name, wanted) !== NO_MATCH);
    if (starts[at] > 0) continue;
    const others = names.filter((name) => matchStep(name, wanted) === NO_MATCH);
    throw new MappingError(
      'SPLIT_FAILED',
      `splitOn starts ${typeName(types[at])} at "${wanted}", but no such column follows those of ${typeName(types[at - 1])}. ` +
        `The columns are ${quoteAll(names)}.${suggest(wanted, others)}`,
    );
  }
  return starts.map((start, at) => indexes.slice(start, starts[at + 1]));
}
