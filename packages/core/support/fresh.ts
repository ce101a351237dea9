// V8 keeps count of how long the objects from each literal live. A major collection that runs during some
// calls makes them all look long-lived, and that literal then allocates in old space, where each call's garbage
// keeps its rows alive. That made a call several times as costly. These ways to allocate are not counted.

import { generate } from './generate.js';

const EMPTY: readonly unknown[] = [null].slice(1);

/** As `[]`. */
export function freshList<T>(): T[] {
  return EMPTY.slice() as T[];
}

/** A constructor of plain objects with these members, none of which may be one that every object inherits. */
export function plainConstructor(names: readonly string[]): new (...values: unknown[]) => object {
  const sets = names.map((name, at) => `this[${JSON.stringify(name)}] = a${at};`);
  const source = `function (${names.map((_, at) => `a${at}`).join(', ')}) { ${sets.join(' ')} }`;
  return Object.assign(generate<new () => object>(source, {}), { prototype: Object.prototype });
}
