import { writeProperty } from '../contract/type.js';
import { bestMatches } from '../support/names.js';

/**
 * A row of unknown shape whose members are read in any letter case.
 * @sqlfaceType expando
 */
export interface Expando {
  [column: string]: unknown;
  /** Renames members in place. */
  mutate(renames: Record<string, string>): this;
  /** Returns a copy with members renamed. */
  transform(renames: Record<string, string>): Expando;
  /** Adds the members of `more`. */
  expand(more: object): this;
}

type Row = Record<string | symbol, unknown>;

function keyOf<K extends string | symbol>(row: object, name: K): K | string {
  if (typeof name === 'symbol' || Object.hasOwn(row, name)) return name;
  return bestMatches(name, Object.keys(row), (key) => key)[0] ?? name;
}

const methods = {
  mutate(this: Row, renames: Record<string, string>): Row {
    // All are taken out before any is put back, so that two names can swap.
    const moves = Object.entries(renames).filter(([from]) => Object.hasOwn(this, keyOf(this, from)));
    const values = moves.map(([from]) => this[from]);
    for (const [from] of moves) delete this[from];
    moves.forEach(([, to], index) => (this[to] = values[index]));
    return this;
  },
  transform(this: Row, renames: Record<string, string>): Row {
    return methods.mutate.call(toExpando({ ...this }) as unknown as Row, renames);
  },
  expand(this: Row, more: object): Row {
    return Object.assign(this, more);
  },
};

const anyCase: ProxyHandler<Row> = {
  get(row, name) {
    const key = keyOf(row, name);
    return !Object.hasOwn(row, key) && Object.hasOwn(methods, key) ? (methods as Row)[key] : row[key];
  },
  set(row, name, value) {
    if (typeof name === 'symbol') row[name] = value;
    else writeProperty(row, keyOf(row, name), value);
    return true;
  },
  has: (row, name) => keyOf(row, name) in row,
  deleteProperty: (row, name) => delete row[keyOf(row, name)],
};

export function toExpando(row: object): Expando {
  return new Proxy(row as Row, anyCase) as unknown as Expando;
}
