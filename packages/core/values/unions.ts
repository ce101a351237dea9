import { isDeepStrictEqual } from 'node:util';
import { isScalar, type Type } from '../contract/type.js';
import { type Convert, firstFit } from './scalars.js';
import { Unfit } from './unfit.js';

export interface Choice {
  readonly type: Type;
  readonly convert: Convert;
}

const NO_FIT = Symbol('no fit');

/**
 * Takes a part that leaves the value as it is, where there is one, so that neither `string | number`
 * nor `string[] | number[]` changes it. `natural` gives the value as it is.
 */
export function unionConverter(choices: readonly Choice[], natural: Convert): Convert {
  const kinds = choices.filter(({ type }) => !isScalar(type)).map(({ type }) => type.kind);
  const hasRivals = new Set(kinds).size < kinds.length;
  return (value) => {
    const plain = natural(value);
    const kind = plain instanceof Date ? 'date' : typeof plain;
    const isOwn = ({ type }: Choice): boolean => type.kind === kind || type.kind === 'literal';
    let changed: unknown = NO_FIT;
    for (const { convert } of [...choices.filter(isOwn), ...choices.filter((choice) => !isOwn(choice))]) {
      const result = firstFit([convert], value, () => NO_FIT);
      if (result === NO_FIT) continue;
      if (result === plain || (kind === 'object' && (!hasRivals || isDeepStrictEqual(result, plain))))
        return result;
      if (changed === NO_FIT) changed = result;
    }
    if (changed !== NO_FIT) return changed;
    throw new Unfit('TYPE_MISMATCH', 'its value fits no part of the union. Widen the type, or fix the data');
  };
}
