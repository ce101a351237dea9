import { capturedRoots } from '../contract/captured.js';
import type { Class, Type } from '../contract/type.js';
import { decoratorsOf } from '../mapping/metadata.js';
import type { RecordSpec } from '../reading/layout.js';

export type KeyFunction = (record: never) => unknown;

/** The hints for a recordset of children. Tags give names, and builders give functions. */
export interface ChildSpec {
  readonly id?: readonly string[] | KeyFunction;
  readonly groupBy?: readonly string[] | KeyFunction;
  readonly into?: string | ((parent: never, children: never[]) => void);
  readonly parents?: readonly string[] | ((root: never) => unknown);
  /** What a `parents` function returns. */
  readonly parentType?: Type;
}

export interface SetSpec {
  readonly records: RecordSpec;
  readonly child?: ChildSpec;
  /** The key by which records read together are folded. */
  readonly id?: readonly string[];
}

/** How a command's recordsets become its result. */
export interface ResultSpec {
  readonly shape: 'nothing' | 'count' | 'single' | 'list' | 'results' | 'tuple';
  /** By the recordset's position. One with no entry is skipped. */
  readonly sets: readonly (SetSpec | undefined)[];
  /** For `single`: the declared type, which says what no row means. */
  readonly type?: Type;
  /** A subclass of Results. */
  readonly class?: Class;
}

export const NOTHING: ResultSpec = { shape: 'nothing', sets: [] };
export const COUNT: ResultSpec = { shape: 'count', sets: [] };

/** A type that is read alone brings its default graph. */
export function recordSpec(types: readonly Type[], options?: Partial<RecordSpec>): RecordSpec {
  const [root] = types;
  const graph = types.length === 1 && !options?.firstColumn ? defaultGraph(root) : undefined;
  return graph
    ? { ...options, types: [root, ...graph.slice(1)], optionalJoins: true }
    : { ...options, types };
}

function defaultGraph(type: Type): readonly Type[] | undefined {
  if (type.kind !== 'object') return undefined;
  const { recordset } = decoratorsOf(type.class);
  return recordset === undefined ? type.defaultGraph : capturedRoots(recordset, `@Recordset on ${type.name}`);
}

/** The list that the children at `index` belong to: the latest before them. */
export function ownerOf(sets: ResultSpec['sets'], index: number): SetSpec | undefined {
  return sets.slice(0, index).findLast((set) => set && !set.child);
}

/** Tells each recordset which of its members later ones fill, so that it does not miss their columns. */
export function withLaterMembers(sets: ResultSpec['sets']): ResultSpec['sets'] {
  const named = sets.map((set) => (typeof set?.child?.into === 'string' ? [set.child.into] : []));
  return sets.map((set, index) => {
    const filledLater = named.slice(index + 1).flat();
    return set && filledLater.length > 0 ? { ...set, records: { ...set.records, filledLater } } : set;
  });
}
