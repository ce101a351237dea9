/** JSON for a database to read: a bigint keeps every digit, as a string, and bytes are base64. */
export function toJsonText(value: unknown): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key: string, inner: unknown) {
    const original = this[key];
    if (original instanceof Uint8Array) return Buffer.from(original).toString('base64');
    return typeof inner === 'bigint' ? inner.toString() : inner;
  });
}
