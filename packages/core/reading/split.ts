import { isScalar, type Type, typeName } from '../contract/type.js';
import { MappingError } from '../errors.js';
import { pathText, resolveName } from '../mapping/resolve.js';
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
    const match = resolveName(type, name, index, planner.lookup);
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

/** A single name serves for every split. */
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
  const starts = [0];
  for (let at = 1; at < types.length; at++) {
    const wanted = splitOn[at - 1] ?? splitOn[0];
    const start = names.findIndex((name, i) => i > starts[at - 1] && matchStep(name, wanted) !== NO_MATCH);
    if (start < 0) {
      const rest = names.slice(starts[at - 1] + 1);
      throw new MappingError(
        'SPLIT_FAILED',
        `splitOn starts ${typeName(types[at])} at "${wanted}", but no such column follows those of ${typeName(types[at - 1])}. ` +
          `The columns are ${quoteAll(names)}.${suggest(wanted, rest)}`,
      );
    }
    starts.push(start);
  }
  return starts.map((start, at) => indexes.slice(start, starts[at + 1]));
}
