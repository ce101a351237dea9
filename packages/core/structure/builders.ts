/* eslint-disable @typescript-eslint/no-unused-vars -- the transformer reads the type parameters */
import type { ChildOptions, ListStructure, RecordOptions, Records } from '../api/structures.js';
import { capturedRoots, isCaptured } from '../contract/captured.js';
import { ContractError } from '../errors.js';
import type { RecordSpec } from '../reading/layout.js';
import { type KeyFunction, recordSpec, type ResultSpec } from './spec.js';

class RecordsValue {
  constructor(
    readonly records: RecordSpec,
    readonly key?: KeyFunction,
  ) {}

  groupBy(key: KeyFunction): RecordsValue {
    return new RecordsValue(this.records, key);
  }
}

export class StructureValue {
  constructor(readonly spec: ResultSpec) {}

  thenChildren(
    given: unknown,
    options?: ChildOptions<never, never, never>,
    captured?: unknown,
  ): StructureValue {
    const { records, key } = checkedRecords(given, 'thenChildren');
    const parentType = isCaptured(captured) ? capturedRoots(captured, 'thenChildren()')[1] : undefined;
    const child = { ...options, groupBy: key, parentType };
    return new StructureValue({ ...this.spec, sets: [...this.spec.sets, { records, child }] });
  }

  thenSet(given: unknown): StructureValue {
    const { records } = checkedRecords(given, 'thenSet');
    return new StructureValue({ shape: 'results', sets: [...this.spec.sets, { records }] });
  }
}

/**
 * Each row is one T.
 * @sqlfaceCaptures types
 */
export function some<T>(options?: RecordOptions): Records<T>;
export function some(options?: RecordOptions, captured?: unknown): unknown {
  return recordsOf('some<T>()', options, captured, false);
}

/**
 * Each row is one T with its sub-objects, whose columns follow in this order.
 * @sqlfaceCaptures types
 */
// prettier-ignore
export function oneToOne<T, J1 = never, J2 = never, J3 = never, J4 = never, J5 = never, J6 = never, J7 = never>(
  options?: RecordOptions,
): Records<T>;
export function oneToOne(options?: RecordOptions, captured?: unknown): unknown {
  return recordsOf('oneToOne<T>()', options, captured, false);
}

/**
 * The rows of one join, folded by key into parents with lists.
 * @sqlfaceCaptures types
 */
// prettier-ignore
export function together<Parent, Child, J2 = never, J3 = never, J4 = never, J5 = never, J6 = never, J7 = never>(
  options?: RecordOptions,
): Records<Parent>;
export function together(options?: RecordOptions, captured?: unknown): unknown {
  return recordsOf('together<Parent, Child>()', options, captured, true);
}

/** The first recordset is a list. */
export function returns<T>(records: Records<T>): ListStructure<T, T[]>;
export function returns(given: unknown): unknown {
  return new StructureValue({ shape: 'list', sets: [{ records: checkedRecords(given, 'returns').records }] });
}

/** The first recordset holds one record, or none. */
export function returnsSingle<T>(records: Records<T>): ListStructure<T, T | null>;
export function returnsSingle(given: unknown): unknown {
  const { records } = checkedRecords(given, 'returnsSingle');
  return new StructureValue({ shape: 'single', sets: [{ records }] });
}

function recordsOf(
  site: string,
  options: RecordOptions | undefined,
  captured: unknown,
  together: boolean,
): RecordsValue {
  // Copied, so that a structure cannot change after it is made.
  const columns = options?.columns && { ...options.columns };
  const splitOn = options?.splitOn && [...options.splitOn];
  return new RecordsValue(recordSpec(capturedRoots(captured, site), { columns, splitOn, together }));
}

function checkedRecords(value: unknown, site: string): RecordsValue {
  if (value instanceof RecordsValue) return value;
  throw new ContractError(
    'INVALID_STRUCTURE',
    `${site}() takes what some(), oneToOne() or together() returns.`,
  );
}
