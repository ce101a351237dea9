import type { BoundedCache } from '../support/bounded-cache.js';
import type { Rule } from './column-mapping.js';

/** What mapping depends on, besides types and columns. */
export interface MappingContext {
  readonly rules: readonly Rule[];
  readonly strict: boolean;
  /** As written, for mappers. */
  readonly command: string;
  /** Shared by the commands of a connection, and emptied when a rule is added. */
  readonly cache: BoundedCache<string, unknown>;
}

const numbers = new WeakMap<object, number>();
let count = 0;

/** Stands for a type, or for the data of one, in a key. */
export function numberOf(type: object): number {
  let number = numbers.get(type);
  if (number === undefined) numbers.set(type, (number = ++count));
  return number;
}

/** Makes a thing once for each `key`, so that rules and mappers run once for each shape. */
export function remember<T>(context: MappingContext, key: readonly unknown[], make: () => T): T {
  const command = context.rules.some((rule) => rule.mapper) ? context.command : '';
  const text = JSON.stringify([command, key]);
  return (context.cache.get(text) ?? context.cache.set(text, make())) as T;
}
