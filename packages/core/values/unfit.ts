/** Thrown by a conversion, which knows why a value does not fit but not where it came from. Never holds the value. */
export class Unfit {
  /** The way into a JSON value or an array, as `.tags[2]`. */
  path = '';

  constructor(
    readonly code: string,
    readonly reason: string,
  ) {}
}

export function wrongType(value: unknown): Unfit {
  return new Unfit(
    'TYPE_MISMATCH',
    `its value is ${describeValue(value)}. Change the type, or cast it in the SQL`,
  );
}

export function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (value instanceof Date) return 'a date';
  if (value instanceof Uint8Array) return 'binary';
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'string') return 'text of another form';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
