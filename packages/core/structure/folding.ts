import type { Layout, Part } from '../reading/layout.js';
import { allNull } from '../reading/node.js';
import { type Assign, assigner } from './assign.js';
import { ownKey } from './conventions.js';
import { type Key, keyOf } from './keys.js';

/** Nothing where the row is a record of its own. */
export type RowKey = (values: readonly unknown[]) => Key;

/** One of the types of a join. */
export interface Level extends Part {
  readonly key: RowKey;
  readonly assign?: Assign;
  /** The levels that this one holds. */
  readonly inner: readonly number[];
}

/** Without `rootKey`, the first level is folded as the others are. */
export function levelsOf({ parts }: Layout, strict: boolean, rootKey?: RowKey): Level[] {
  return parts.map((part, at) => ({
    ...part,
    key: (at === 0 && rootKey) || innerKey(part, at, parts),
    assign: part.place && assigner(parts[part.place.owner].type, part.place.member, strict),
    inner: parts.flatMap((other, index) => (other.place?.owner === at ? [index] : [])),
  }));
}

export function keyInColumns(key: readonly number[]): RowKey {
  const [first] = key;
  return key.length === 1 ? (values) => keyOf(values[first]) : (values) => keyOf(key.map((at) => values[at]));
}

/** Only a key that is surely its own: a line's `orderId` would fold all lines into one. */
function innerKey({ type, filled, indexes }: Part, at: number, parts: readonly Part[]): RowKey {
  const key = (type.kind === 'object' ? ownKey(type) : undefined)?.map(({ name }) => filled.get(name));
  if (key?.every((index) => index !== undefined)) return keyInColumns(key);
  // Only another list, beside or below it, repeats a record in the join.
  const above = new Set<number>();
  for (let level: number | undefined = at; level !== undefined; level = parts[level].place?.owner)
    above.add(level);
  if (parts.every((_, index) => above.has(index))) return () => undefined;
  return (values) => JSON.stringify(indexes.map((index) => keyOf(values[index])));
}

/** The records of one level under one owner, in first-seen order. */
interface Group {
  readonly records: unknown[];
  readonly byKey: Map<Key, Entry>;
}

interface Entry {
  readonly record: unknown;
  readonly level: Level;
  /** One for each inner level. */
  readonly groups: readonly Group[];
}

/** Folds the rows of a join into records with lists. */
export class Folding {
  private readonly roots = new Map<unknown[], Group>();
  private readonly owners: Entry[] = [];

  constructor(private readonly levels: readonly Level[]) {}

  /** `keyOfRow` overrides the key of the first level. */
  add(records: unknown[], values: readonly unknown[], keyOfRow = this.levels[0].key): void {
    let group = this.roots.get(records);
    if (!group) this.roots.set(records, (group = { records, byKey: new Map() }));
    this.fold(this.levels[0], group, values, keyOfRow(values));
  }

  /** Hands the lists to their owners: inner ones first, so that a setter gets records that are whole. */
  end(): void {
    for (const { record, level, groups } of this.owners.reverse()) {
      level.inner.forEach((inner, at) => this.levels[inner].assign?.(record as object, groups[at].records));
    }
  }

  private fold(level: Level, group: Group, values: readonly unknown[], key: Key): void {
    const { inner } = level;
    let entry = key === undefined ? undefined : group.byKey.get(key);
    if (!entry) {
      const record = level.read(values);
      group.records.push(record);
      entry = inner.length > 0 ? this.newOwner(record, level) : LEAF;
      if (key !== undefined) group.byKey.set(key, entry);
    }
    for (let at = 0; at < inner.length; at++) {
      const below = this.levels[inner[at]];
      if (!allNull(values, below.indexes)) this.fold(below, entry.groups[at], values, below.key(values));
    }
  }

  private newOwner(record: unknown, level: Level): Entry {
    const entry = { record, level, groups: level.inner.map(() => ({ records: [], byKey: new Map() })) };
    this.owners.push(entry);
    return entry;
  }
}

/** Stands for every record that holds no others. */
const LEAF = {} as Entry;
