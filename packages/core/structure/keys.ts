const INTEGER = /^-?[1-9]\d*$|^0$/;
const GUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A Map key that is the same for values that are equal. An array is a composite key. NULL has none. */
export function keyOf(value: unknown): string | number | undefined {
  if (typeof value === 'number') return value;
  if (value === null || value === undefined) return undefined;
  if (typeof value === 'string') return textKey(value);
  if (typeof value === 'bigint') return textKey(value.toString());
  if (typeof value === 'boolean') return Number(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return `\0${Buffer.from(value).toString('hex')}`;
  if (!Array.isArray(value)) return JSON.stringify(value);
  const parts = value.map(keyOf);
  if (parts.length === 1) return parts[0];
  return parts.includes(undefined) ? undefined : `\0${JSON.stringify(parts)}`;
}

function textKey(text: string): string | number {
  if (text.length === 36 && GUID.test(text)) return text.toLowerCase();
  return text.length <= 17 && INTEGER.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : text;
}
