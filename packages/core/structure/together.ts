import type { ObjectType } from '../contract/type.js';
import { MappingError } from '../errors.js';
import type { Layout, Part } from '../reading/layout.js';
import { allNull } from '../reading/node.js';
import { type Assign, assigner } from './assign.js';
import { Collector, type Faults, type Stage } from './collector.js';
import { KEY_HINT, memberNamed, noKey, ownKey, recordKey } from './conventions.js';
import { keyOf } from './keys.js';

interface Level extends Part {
  /** Nothing where each row is a record of its own. */
  readonly key: (values: readonly unknown[]) => unknown;
  readonly assign?: Assign;
  /** The levels that this one holds. */
  readonly inner: readonly number[];
}

/** The records of one level under one owner, in first-seen order. */
class Group {
  readonly records: unknown[] = [];
  readonly byKey = new Map<unknown, Entry>();
}

interface Entry {
  readonly record: unknown;
  /** By level. */
  readonly groups: Group[];
}

/** Folds the rows of a join into parents with lists. */
export function togetherStage(
  layout: Layout,
  id: readonly string[] | undefined,
  limit: number,
  strict: boolean,
): Stage {
  const { parts } = layout;
  const levels = parts.map((part, at): Level => {
    const { place } = part;
    return {
      ...part,
      key: keyReader(part, at === 0 ? rootKey(part, id) : innerKey(part, at, parts)),
      assign: place && assigner(parts[place.owner].type as ObjectType, place.member, strict),
      inner: parts.flatMap((other, index) => (other.place?.owner === at ? [index] : [])),
    };
  });
  return { layout, open: (records, faults) => new Folder(layout, levels, records, limit, faults) };
}

function rootKey({ type, filled }: Part, id: readonly string[] | undefined): number[] {
  const key = id?.map((name) => memberNamed(type, name, 'id')) ?? (type.kind === 'object' && recordKey(type));
  if (!key) throw noKey(type);
  return key.map(({ name }) => {
    const index = filled.get(name);
    if (index !== undefined) return index;
    throw new MappingError(
      'NO_KEY',
      `No column fills "${name}", the key by which rows are folded. Select it. ${KEY_HINT}`,
    );
  });
}

/** The columns of the level's own key, or else nothing. */
function innerKey({ type, filled }: Part, at: number, parts: readonly Part[]): number[] | 'all' | 'none' {
  const key = (type.kind === 'object' ? ownKey(type) : undefined)?.map(({ name }) => filled.get(name));
  if (key?.every((index) => index !== undefined)) return key;
  // Only another list, beside or below it, repeats a record in the join.
  const above = new Set<number>();
  for (let level: number | undefined = at; level !== undefined; level = parts[level].place?.owner)
    above.add(level);
  const repeats = parts.some(
    (other, index) => !above.has(index) && other.place?.member.type.kind === 'array',
  );
  return repeats ? 'all' : 'none';
}

function keyReader({ indexes }: Part, key: readonly number[] | 'all' | 'none'): Level['key'] {
  if (key === 'none') return () => undefined;
  if (key === 'all') return (values) => JSON.stringify(indexes.map((index) => keyOf(values[index])));
  const [first] = key;
  return key.length === 1
    ? (values) => keyOf(values[first])
    : (values) => keyOf(key.map((index) => values[index]));
}

class Folder extends Collector {
  private readonly roots = new Group();
  private readonly owners: Entry[] = [];

  constructor(
    layout: Layout,
    private readonly levels: readonly Level[],
    private readonly records: unknown[],
    private readonly limit: number,
    faults: Faults,
  ) {
    super(layout.uses, faults);
  }

  protected add(values: readonly unknown[]): void {
    this.fold(this.levels[0], this.roots, values);
  }

  private fold(level: Level, group: Group, values: readonly unknown[]): void {
    const key = level.key(values);
    let entry = key === undefined ? undefined : group.byKey.get(key);
    if (!entry) {
      entry = { record: level.read(values), groups: [] };
      group.records.push(entry.record);
      if (key !== undefined) group.byKey.set(key, entry);
      for (const inner of level.inner) entry.groups[inner] = new Group();
      if (level.inner.length > 0) this.owners.push(entry);
    }
    for (const inner of level.inner) {
      if (!allNull(values, this.levels[inner].indexes))
        this.fold(this.levels[inner], entry.groups[inner], values);
    }
  }

  override end(): void {
    // Inner ones first, so that a setter gets records that are whole.
    for (const { record, groups } of this.owners.reverse()) {
      groups.forEach((group, level) => this.levels[level].assign?.(record as object, group.records));
    }
    for (const record of this.roots.records.slice(0, this.limit)) this.records.push(record);
  }
}
