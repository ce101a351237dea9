import type { Dialect } from '../driver/dialect.js';
import { DatabaseError, messageOf, SqlfaceError } from '../errors.js';

/**
 * Makes any failure one of our errors, which names the call. Call it in the `catch` of the async
 * function that the user awaits: only there does the stack reach the caller.
 */
export function blame(error: unknown, label: string, dialect?: Dialect): SqlfaceError {
  const own = asOwnError(error, dialect);
  if (own.method !== undefined) return own;
  Object.defineProperty(own, 'method', { value: label, enumerable: true, configurable: true });
  own.message = `${label}: ${own.message}`;
  Error.captureStackTrace(own, blame);
  return own;
}

/** Whatever is not ours is the driver's. */
export function asOwnError(error: unknown, dialect?: Dialect): SqlfaceError {
  if (error instanceof SqlfaceError) return error;
  return new DatabaseError(dialect?.classify(error).kind ?? 'other', messageOf(error), { cause: error });
}
