import { inspect, isDeepStrictEqual } from 'node:util';
import { isCaptured } from '../core/contract/captured.js';

export type Args = readonly unknown[];

type Members = Record<string, unknown>;

/** An argument that is left out equals `undefined`. */
export function sameArguments(a: Args, b: Args): boolean {
  const longer = a.length > b.length ? a : b;
  return longer.every((_, at) => sameValue(a[at], b[at], []));
}

export function showArguments(args: Args): string {
  return args.map(showValue).join(', ');
}

export function showValue(value: unknown): string {
  const name = contractName(value);
  if (name !== undefined) return `contract<${name}>()`;
  return inspect(value, { depth: 4, breakLength: Infinity, compact: true, maxArrayLength: 20 });
}

/** Looser than `isDeepStrictEqual` where TypeScript is: a literal may stand for an instance, and omit what is undefined. */
function sameValue(a: unknown, b: unknown, above: readonly (readonly [unknown, unknown])[]): boolean {
  if (a === b || above.some(([x, y]) => x === a && y === b)) return true;
  const same = (x: unknown, y: unknown): boolean => sameValue(x, y, [...above, [a, b]]);
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && [...a].every((item, at) => same(item, b[at]));
  }
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0;
  if (!hasMembers(a) || !hasMembers(b)) return isDeepStrictEqual(a, b);
  // Each file has its own copy of a contract.
  if (contractName(a) !== undefined) return contractName(a) === contractName(b);
  if (isOpaque(a) || isOpaque(b)) return false;
  if (!isPlain(a) && !isPlain(b) && a.constructor !== b.constructor) return false;
  return Object.keys({ ...a, ...b }).every((name) => same(a[name], b[name]));
}

function contractName(value: unknown): string | undefined {
  return isCaptured(value) && 'methods' in value ? value.name : undefined;
}

function hasMembers(value: unknown): value is Members {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Also from another realm, as under Jest. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** Its state is `#private`, so nothing shows that another instance equals it. */
function isOpaque(value: object): boolean {
  return !isPlain(value) && Object.keys(value).length === 0;
}
