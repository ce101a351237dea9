/** Node's own `toString` reaches this method after checks that cost as much as a short string does. */
interface Sliceable {
  utf8Slice(start: number, end: number): string;
}

export function int16At(buffer: Buffer, at: number): number {
  return ((buffer[at] << 24) >> 16) | buffer[at + 1];
}

export function int32At(buffer: Buffer, at: number): number {
  return (buffer[at] << 24) | (buffer[at + 1] << 16) | (buffer[at + 2] << 8) | buffer[at + 3];
}

export function textAt(buffer: Buffer, at: number, end: number): string {
  return (buffer as unknown as Sliceable).utf8Slice(at, end);
}
