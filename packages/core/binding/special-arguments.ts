import type { Type } from '../contract/type.js';

/** An argument is special, and is not sent, when both its name and its type are these. */
export const SPECIAL_ARGUMENTS: ReadonlyMap<string, Type['kind']> = new Map([
  ['commandTimeout', 'number'],
  ['signal', 'signal'],
  ['cancellationToken', 'signal'],
  ['transaction', 'transaction'],
  ['returns', 'structure'],
]);
