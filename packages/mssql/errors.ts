import type { Failure } from '../core/driver/dialect.js';
import type { DatabaseErrorKind } from '../core/errors.js';

/** An error of the driver. Those that the server raised have its `number`. */
export interface DriverError extends Error {
  code?: string;
  number?: number;
  /** The severity. From 20, the server ends the connection. */
  class?: number;
  procName?: string;
  lineNumber?: number;
  errors?: DriverError[];
}

const KINDS = new Map<number, DatabaseErrorKind>([
  [515, 'notNull'],
  [4869, 'notNull'],
  [1205, 'deadlock'],
  [2601, 'unique'],
  [2627, 'unique'],
  // Snapshot isolation, and then memory-optimised tables.
  ...[3960, 3961, 41301, 41302, 41305, 41325].map((number) => [number, 'serialization'] as const),
]);
const CONSTRAINT_CONFLICT = 547;
/** A server that is starting, full, or being moved. */
const LOGIN_LATER = [4221, 10928, 10929, 17809, 18401, 40197, 40501, 40613, 49918, 49919, 49920];
const NETWORK_LATER = ['ECONNREFUSED', 'ECONNRESET', 'EPIPE', 'EAI_AGAIN'];

const known = new WeakMap<object, Failure>();

/** Records what only the place of a failure can tell. */
export function mark<E>(error: E, failure: Failure): E {
  if (error instanceof Object) known.set(error, failure);
  return error;
}

export function markConnectFailure(error: DriverError): DriverError {
  let cause: (DriverError & { originalError?: unknown }) | undefined = error;
  let transient = LOGIN_LATER.includes(error.number ?? 0);
  for (
    ;
    cause;
    cause = (cause.originalError ?? cause.cause ?? cause.errors?.[0]) as DriverError | undefined
  ) {
    transient ||= NETWORK_LATER.includes(cause.code ?? '');
  }
  return mark(error, { kind: 'connection', transient });
}

/** Every error of one request, in order. */
export function errorsOf(error: unknown): DriverError[] {
  return (error as DriverError).errors ?? [error as DriverError];
}

/** The driver gathers several errors in one that says nothing. This gives it their messages and the first's details. */
export function describeAll(error: DriverError): DriverError {
  if (!error.errors?.length || error.message) return error;
  return Object.assign(error, error.errors[0], {
    message: error.errors.map(({ message }) => message).join('\n'),
  });
}

export function classify(error: unknown): Failure {
  if (!(error instanceof Object)) return { kind: 'other' };
  const kinds = errorsOf(error).flatMap((one) => kindOf(one) ?? []);
  return known.get(error) ?? { kind: kinds.includes('deadlock') ? 'deadlock' : (kinds[0] ?? 'other') };
}

function kindOf({ number = 0, message }: DriverError): DatabaseErrorKind | undefined {
  if (number !== CONSTRAINT_CONFLICT) return KINDS.get(number);
  // The keyword stays the same in every language. The names around it are in quotes.
  return /\bcheck\b/i.test(message.replace(/"[^"]*"|'[^'\s]*'/g, '')) ? 'check' : 'foreignKey';
}
