import { isScalar, type Member, readMember, typeName, UNKNOWN } from '../contract/type.js';
import type { Column } from '../driver/values.js';
import { MappingError } from '../errors.js';
import { type MappingContext, remember } from '../mapping/context.js';
import { resolveName } from '../mapping/resolve.js';
import { columnConverter } from '../reading/columns.js';
import { lookupFor, type RecordSpec, specKey } from '../reading/layout.js';
import { bestMatches, fold, quoteAll, suggest } from '../support/names.js';
import { parentReference, referenceName } from './conventions.js';
import type { Parents } from './parents.js';
import type { ChildSpec } from './spec.js';

/** How a child refers to its parent. */
export interface Reference {
  /** Gives a value, or an array of them. */
  readonly read: (child: never, values: readonly unknown[]) => unknown;
  /** The columns that `read` looks at, besides those of the child's members. */
  readonly columns: readonly number[];
  /** How many leading columns are kept out of the child. */
  readonly skipped: number;
}

export interface ChildSite {
  readonly spec: ChildSpec;
  readonly records: RecordSpec;
  readonly columns: readonly Column[];
  readonly context: MappingContext;
  readonly parents: Parents;
  readonly singleParent: boolean;
  /** How many parts an `id` function gives. */
  readonly keyLength: number;
}

/** Nothing where all rows belong to the one parent. */
export function findReference(site: ChildSite): Reference | undefined {
  const { spec, records, parents } = site;
  if (typeof spec.groupBy === 'function') return { read: spec.groupBy, columns: [], skipped: 0 };
  const filled = filledMembers(site);
  if (spec.groupBy) return namedReference(spec.groupBy, filled, site);

  const [child] = records.types;
  const needsKey = !site.singleParent || spec.id !== undefined;
  const keyMembers = (): readonly Member[] | undefined =>
    needsKey ? parents.keyMembers() : keyIfClear(parents);
  const members =
    child.kind === 'object' ? parentReference(child, filled, parents.type, keyMembers) : undefined;
  if (members) return referenceFrom(members, site, 0);

  const key = keyMembers();
  const length = key?.length ?? site.keyLength;
  const named = key?.map((part) => indexOfColumn(referenceName(parents.type, part), site.columns));
  // The reference is selected but is no member. Taking the leading columns would mistake the child's own id for it.
  if (needsKey && named?.every((index) => index >= length) && startsWithOwnMember(site)) {
    return referenceFrom(named, site, 0);
  }
  if (!needsKey && !(key && hasLeadingKey(site, length))) return undefined;
  if (site.columns.length <= length) {
    throw new MappingError(
      'NO_KEY',
      `The rows of ${typeName(child)} have no reference to their parent. Select the parent's key first, or name it with groupBy=.`,
    );
  }
  return referenceFrom([...Array(length).keys()], site, length);
}

/** A single parent needs no key, so an unclear one is no fault. */
function keyIfClear(parents: Parents): readonly Member[] | undefined {
  try {
    return parents.keyMembers();
  } catch {
    return undefined;
  }
}

/** Under a single parent: whether the leading columns can only be its key. */
function hasLeadingKey({ records, columns }: ChildSite, length: number): boolean {
  if (records.types.length > 1 || columns.length <= length) return false;
  return isScalar(records.types[0]) || repeatsFirstName(columns);
}

function repeatsFirstName([first, ...rest]: readonly Column[]): boolean {
  return rest.some((column) => column.name === first.name);
}

function startsWithOwnMember(site: ChildSite): boolean {
  return (
    !repeatsFirstName(site.columns) && filledMembers({ ...site, columns: site.columns.slice(0, 1) }).size > 0
  );
}

function filledMembers({ records, columns, context }: ChildSite): ReadonlySet<string> {
  const [child] = records.types;
  if (child.kind !== 'object') return new Set();
  return remember(context, ['filled', specKey(records, columns)], () => {
    const lookup = lookupFor(records, context);
    return new Set(
      columns.flatMap(({ name }, index) => resolveName(child, name, index, lookup)?.path[0].name ?? []),
    );
  });
}

function namedReference(names: readonly string[], filled: ReadonlySet<string>, site: ChildSite): Reference {
  const [child] = site.records.types;
  const members = child.kind === 'object' ? child.members.filter(({ name }) => filled.has(name)) : [];
  const parts = names.map((name) => {
    const part =
      bestMatches(name, members, (member) => member.name).at(0) ?? indexOfColumn(name, site.columns);
    if (part !== -1) return part;
    const columns = site.columns.map((column) => column.name);
    throw new MappingError(
      'NO_KEY',
      `groupBy=${name} names no column, and no member that a column fills. The columns are ${quoteAll(columns)}.${suggest(name, columns)}`,
    );
  });
  // A primitive child is the first column after the key.
  const leading = parts.every((part) => typeof part === 'number' && part < parts.length);
  return referenceFrom(parts, site, leading ? parts.length : 0);
}

function indexOfColumn(name: string, columns: readonly Column[]): number {
  return columns.findIndex((column) => fold(column.name) === fold(name));
}

/** Each part is a member of the child, or a column, which is converted as the parent's key was. */
function referenceFrom(parts: readonly (Member | number)[], site: ChildSite, skipped: number): Reference {
  const key = site.parents.keyMembers();
  if (key && key.length !== parts.length) {
    throw new MappingError(
      'NO_KEY',
      `The key of ${typeName(site.parents.type)} has ${key.length} parts, and its children refer to it by ${parts.length}. Make id= and groupBy= agree.`,
    );
  }
  const readers = parts.map((part, at): Reference['read'] => {
    if (typeof part !== 'number') return (child) => readMember(child, part);
    const to = {
      type: key?.[at].type ?? UNKNOWN,
      site: "the parent's key",
      serializer: key?.[at].serializer,
    };
    const convert = columnConverter(site.columns[part], to, false);
    return (_child, values) => convert(values[part]);
  });
  return {
    read: readers.length === 1 ? readers[0] : (child, values) => readers.map((read) => read(child, values)),
    columns: parts.filter((part) => typeof part === 'number'),
    skipped,
  };
}
