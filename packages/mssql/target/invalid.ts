import { SqlfaceError } from '../../core/errors.js';

/** `problem` must quote nothing from the target: a password with a stray `;` or `/` may be anywhere in it. */
export function invalidTarget(problem: string): SqlfaceError {
  return new SqlfaceError('INVALID_TARGET', `The SQL Server connection string ${problem}`);
}
